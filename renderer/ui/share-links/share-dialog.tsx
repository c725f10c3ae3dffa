import { useState, type ReactNode } from 'react';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import type { Attachment } from '../../../shared-kernel/records';
import { hostOf } from '../../../shared-kernel/relay/relay-address';
import { SOFT_LINK_BYTES } from '../../../shared-kernel/relay/relay-limits';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useLive } from '../app/use-observable';
import { Button } from '../controls/button';
import { Dialog } from '../controls/dialog';
import { Choice } from '../controls/fields';
import { Notice } from '../controls/notice';
import { useSubmit } from '../controls/use-submit';
import { FileName } from '../files/file-label';
import { expiryText } from '../relay/expiry-text';
import { SettingsDialog } from '../settings/settings-dialog';
import { UnlockHere } from '../storage/unlock-here';
import { listed } from '../wording';
import { LinkDetails } from './link-details';

const LIFETIMES = [
  ['3600', '1 hour'],
  ['86400', '1 day'],
  ['604800', '7 days'],
  ['2592000', '30 days'],
] as const;
type Lifetime = (typeof LIFETIMES)[number][0] | 'stored';

function NewLink({ file, onCreated }: { file: Attachment; onCreated: (id: string) => void }): ReactNode {
  const { links, settings$ } = useFerry();
  const { showDialog } = useNavigation();
  const [storedUntil] = useState(() => links.storedUntil(file));
  const [lifetime, setLifetime] = useState<Lifetime>(storedUntil ? 'stored' : '604800');
  const reusedUntil = lifetime === 'stored' ? storedUntil : undefined;
  const { busy, error, submit } = useSubmit(() =>
    (reusedUntil ? links.createFromStored(file, reusedUntil) : links.create(file, Number(lifetime))).then(onCreated),
  );
  const hosts = settings$.value.relays.flatMap(({ url, token }) => (token ? [hostOf(url)] : []));
  if (hosts.length === 0) {
    return (
      <Notice action={<Button onClick={() => showDialog(<SettingsDialog />)}>Open Settings</Button>}>
        A link needs a relay to hold the file. Enter a relay’s URL and your token in Settings.
      </Notice>
    );
  }
  const isLarge = !reusedUntil && file.size > SOFT_LINK_BYTES;
  return (
    <form className="stack new-link" onSubmit={submit}>
      <p className="hint">
        {storedUntil
          ? `This file is already on ${listed(hosts)}, encrypted, for its message. A link can use that copy with no upload, and then lasts as long as it does. For any other time, the file is uploaded again.`
          : `It is encrypted here and stored on ${listed(hosts)}. Only the link has the key. The link expires after:`}
      </p>
      <Choice
        label="Expires after"
        options={
          storedUntil ? [['stored', `Until ${expiryText(storedUntil)}, with no upload`], ...LIFETIMES] : LIFETIMES
        }
        value={lifetime}
        onChange={setLifetime}
      />
      {!reusedUntil && <UnlockHere purpose="to upload this file" />}
      {isLarge && (
        <Notice tone="warning">
          This file is larger than {formatBytes(SOFT_LINK_BYTES)}. It may take long to upload, and much of your quota.
        </Notice>
      )}
      {error && <Notice tone="error">{error}</Notice>}
      <Button type="submit" tone="primary" aria-disabled={busy} autoFocus>
        {isLarge ? 'Create link anyway' : 'Create link'}
      </Button>
    </form>
  );
}

/** Shows the file's link if it has one that works, and otherwise makes one. */
export function ShareDialog({ file }: { file: Attachment }): ReactNode {
  const all = useLive(useFerry().links.shared$);
  const [id, setId] = useState(
    () =>
      all.find(
        ({ messageId, position, status }) =>
          messageId === file.messageId &&
          position === file.position &&
          ['uploading', 'failed', 'ready'].includes(status),
      )?.id,
  );
  const shared = all.find((one) => one.id === id);
  return (
    <Dialog title="Share as link">
      <div className="dialog-body stack">
        <div>
          <FileName name={file.name} />
          <p className="hint">{formatBytes(file.size)}</p>
        </div>
        {shared ? <LinkDetails shared={shared} /> : <NewLink file={file} onCreated={setId} />}
      </div>
    </Dialog>
  );
}
