import { useEffect, useState, type ReactNode } from 'react';
import { useFerry, useShell } from '../app/ferry-context';
import { Button } from '../controls/button';
import { useAttempt } from '../controls/toasts';
import './saving.css';

/** The choice takes effect at once, since it is made in a dialog of its own. A browser has its own setting for this. */
export function DownloadFolderSetting(): ReactNode {
  const { downloadFolder } = useShell();
  const { vault } = useFerry().storage;
  const attempt = useAttempt();
  const [folder, setFolder] = useState<string>();
  useEffect(() => downloadFolder && attempt(downloadFolder.get().then(setFolder)), [downloadFolder, attempt]);
  if (!downloadFolder) return null;

  const choose = (): void => attempt(downloadFolder.choose().then((chosen) => chosen && setFolder(chosen)));
  const isVaultOn = vault !== undefined && vault.status$.value.state !== 'off';
  return (
    <div className="row download-folder">
      <div className="grow">
        <p className="settings-label">Download folder</p>
        <p className="hint">{folder ?? 'None yet: downloads stay in Ferry’s profile.'}</p>
        {folder && isVaultOn && <p className="hint">While the vault is on, downloads go into it instead.</p>}
      </div>
      <Button onClick={choose}>Choose download folder</Button>
    </div>
  );
}
