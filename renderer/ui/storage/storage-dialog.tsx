import { useState, type ReactNode } from 'react';
import { bucketSchema, NO_CONVERSATION, type Bucket } from '../../../shared-kernel/files/attachment-path';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import type { Keep } from '../../../shared-kernel/records';
import { SENT_BY_CODE, type ConversationUsage } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useLive, useObservable } from '../app/use-observable';
import { Button } from '../controls/button';
import { FormDialog } from '../controls/dialog';
import { Choice, Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import '../settings/settings.css';
import { parseSizeLimit, sizeLimitText } from './size-limit';
import './storage.css';
import { UnclaimedFiles } from './unclaimed-files';

const OTHER_TITLES = { [NO_CONVERSATION]: 'Received by code or link', [SENT_BY_CODE.id]: 'Being sent by code' };

const KIND_NAMES: Record<Bucket, string> = { image: 'Images', video: 'Video', audio: 'Audio', files: 'Other files' };
const RULES = [
  ['automatic', 'Automatic'],
  ['always', 'Always keep'],
  ['never', 'Never keep'],
] as const;
type Rule = Keep | 'automatic';

function Kinds({ usage, outOf }: { usage: readonly ConversationUsage[]; outOf: number }): ReactNode {
  const kinds = bucketSchema.options
    .map((kind) => ({ kind, bytes: usage.reduce((sum, { byKind }) => sum + byKind[kind], 0) }))
    .filter(({ bytes }) => bytes > 0);
  if (kinds.length === 0) return <p className="hint">No files</p>;
  return (
    <>
      <div className="storage-bar" aria-hidden>
        {kinds.map(({ kind, bytes }) => (
          <div key={kind} data-kind={kind} style={{ width: `${Math.max(0.5, (100 * bytes) / outOf)}%` }} />
        ))}
      </div>
      <ul className="storage-kinds hint">
        {kinds.map(({ kind, bytes }) => (
          <li key={kind}>
            <i data-kind={kind} />
            {KIND_NAMES[kind]} {formatBytes(bytes)}
          </li>
        ))}
      </ul>
    </>
  );
}

function StorageDialog(): ReactNode {
  const { storage, chat } = useFerry();
  const usage = useObservable(storage.usage$);
  const conversations = useLive(chat.conversations$);
  const limit = useLive(storage.limit$);
  const [typed, setTyped] = useState(sizeLimitText(limit));
  const [rules, setRules] = useState<Record<string, Rule>>({});

  async function save(): Promise<void> {
    const bytes = parseSizeLimit(typed);
    for (const [id, rule] of Object.entries(rules))
      storage.keepConversation(id, rule === 'automatic' ? undefined : rule);
    await storage.setLimit(bytes);
  }

  const { bytes = 0, conversations: used = [] } = usage ?? {};
  const byId = new Map(conversations.map((one) => [one.id, one]));
  const titleOf = (id: string): string => byId.get(id)?.title ?? OTHER_TITLES[id] ?? 'Unknown conversation';
  const ids = new Set([...used.map(({ conversationId }) => conversationId), ...conversations.map(({ id }) => id)]);
  return (
    <FormDialog title="Storage" size="large" submitLabel="Save" onSubmit={save}>
      <div className="settings">
        <section>
          <h3>On this computer</h3>
          <p className="settings-label">
            {usage ? `${formatBytes(bytes)} ${limit ? `of ${formatBytes(limit)} ` : ''}used` : 'Counting…'}
            {usage?.checking && !usage.problem && <span className="hint"> · Still checking the files…</span>}
          </p>
          {usage?.problem && (
            <Notice tone="error">
              Ferry could not finish looking after its files, and will try again. {describeProblem(usage.problem)}
            </Notice>
          )}
          {usage && <Kinds usage={used} outOf={Math.max(bytes, limit)} />}
          {limit > 0 && bytes > limit && (
            <Notice>
              This is over the limit. Ferry removes a file only when it is not in use and someone who has it is online,
              and never one that you sent or chose to keep, or that has no message.
            </Notice>
          )}
          <Field
            label="Size limit"
            hint="Such as 20 GiB. Past it, the files that you used longest ago are removed, and fetched again when you open them."
            placeholder="No limit"
            value={typed}
            onChange={setTyped}
          />
        </section>
        {usage && usage.unclaimedFiles > 0 && <UnclaimedFiles count={usage.unclaimedFiles} titleOf={titleOf} />}
        <section>
          <h3>By conversation</h3>
          <p className="hint">
            With “Never keep”, nothing downloads by itself, and what you open is removed again afterwards. A file that
            is in several conversations is listed in each.
          </p>
          {[...ids].map((id) => {
            const conversation = byId.get(id);
            const title = titleOf(id);
            const own = used.filter(({ conversationId }) => conversationId === id);
            return (
              <div key={id} className="storage-conversation" role="group" aria-label={title}>
                <div className="row">
                  <bdi className="grow truncate">{title}</bdi>
                  {conversation && (
                    <Choice<Rule>
                      label="Files to keep"
                      options={RULES}
                      value={rules[id] ?? conversation.keep ?? 'automatic'}
                      onChange={(rule) => setRules({ ...rules, [id]: rule })}
                    />
                  )}
                </div>
                <Kinds usage={own} outOf={bytes} />
              </div>
            );
          })}
        </section>
      </div>
    </FormDialog>
  );
}

export function StorageButton(): ReactNode {
  const { showDialog } = useNavigation();
  return (
    <Button tone="quiet" onClick={() => showDialog(<StorageDialog />)}>
      Storage
    </Button>
  );
}
