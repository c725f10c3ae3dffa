import { useState, type ReactNode } from 'react';
import { MAX_DISPLAY_NAME_LENGTH } from '../../../shared-kernel/limits';
import type { ConnectionReport } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useNameOf } from '../app/people';
import { Avatar } from '../controls/avatar';
import { Button } from '../controls/button';
import { FormDialog } from '../controls/dialog';
import { Choice, Field, Switch } from '../controls/fields';
import { Notice } from '../controls/notice';
import { useAttempt } from '../controls/toasts';
import { relayChangesOf, relayFormOf } from '../relay/relay-form';
import { RelaySection } from '../relay/relay-section';
import { DownloadFolderSetting } from '../saving/download-folder-setting';
import { useVaultSection } from '../storage/use-vault-section';
import { AboutSection } from './about-section';
import { ConnectionTest } from './connection-test';
import { Sections, type Section } from './sections';
import { changesOf, formOf, serverOf, type SettingsForm } from './settings-form';
import './settings.css';

const THEMES = [
  ['system', 'System'],
  ['light', 'Light'],
  ['dark', 'Dark'],
] as const;

export function SettingsDialog(): ReactNode {
  const ferry = useFerry();
  const shell = useShell();
  const nameOf = useNameOf();
  const attempt = useAttempt();
  const [before] = useState(ferry.settings$.value);
  const [form, setForm] = useState(() => formOf(before));
  const [relayForm, setRelayForm] = useState(() => relayFormOf(before));
  const [mayNotify, setMayNotify] = useState(true);
  const vault = useVaultSection();
  const desktop = shell.kind === 'desktop';

  function setter<K extends keyof SettingsForm>(key: K): (value: SettingsForm[K]) => void {
    return (value) => setForm((now) => ({ ...now, [key]: value }));
  }

  function setNotifications(on: boolean): void {
    setter('notifications')(on);
    if (on) attempt(shell.enableNotifications().then(setMayNotify));
  }

  const test = async (): Promise<ConnectionReport> => ferry.rooms.testConnection(serverOf(form));
  async function save(): Promise<void> {
    const changes = { ...changesOf(form, before), ...relayChangesOf(relayForm, before) };
    await vault.save();
    await ferry.updateSettings(changes);
  }

  const general = (
    <>
      <Field
        label="Display name"
        value={form.displayName}
        onChange={setter('displayName')}
        maxLength={MAX_DISPLAY_NAME_LENGTH}
      />
      <DownloadFolderSetting />
      <div className="row">
        <span className="settings-label grow">Theme</span>
        <Choice label="Theme" options={THEMES} value={form.theme} onChange={setter('theme')} />
      </div>
    </>
  );

  const alerts = (
    <>
      <Switch
        label="Notifications"
        hint="For messages that arrive while you are looking elsewhere."
        checked={form.notifications}
        onChange={setNotifications}
      />
      {form.notifications && !mayNotify && (
        <Notice tone="warning">
          Notifications are not allowed here. Allow them for Ferry in your {desktop ? 'system' : 'browser'}’s settings.
        </Notice>
      )}
      {desktop && (
        <Switch
          label="Keep in tray"
          hint="When the window is closed, messages still arrive and your files stay available."
          checked={form.keepInTray}
          onChange={setter('keepInTray')}
        />
      )}
    </>
  );

  const transfers = (
    <>
      <div className="settings-pair">
        {(['uploadLimit', 'downloadLimit'] as const).map((key) => (
          <Field
            key={key}
            label={key === 'uploadLimit' ? 'Upload limit' : 'Download limit'}
            hint="In MiB/s. Empty for none."
            placeholder="No limit"
            inputMode="decimal"
            value={form[key]}
            onChange={setter(key)}
          />
        ))}
      </div>
      {desktop && (
        <Switch
          label="Direct connections between desktops"
          hint="Encrypted, and much faster, nearby or across the internet. When off, all files go over WebRTC."
          checked={form.directLane}
          onChange={setter('directLane')}
        />
      )}
    </>
  );

  const network = (
    <>
      <Field
        label="Server"
        hint={`Where the rooms that you make from now on meet. It sees no message or file. Leave it empty to ${desktop ? 'host them on this computer' : 'use this page’s own'}.`}
        placeholder="https://ferry.example.org"
        value={form.server}
        onChange={setter('server')}
      />
      <Field
        label="Server token"
        hint="Only if the server asks for one. Your invite links carry it."
        maxLength={512}
        value={form.serverToken}
        onChange={setter('serverToken')}
      />
      <ConnectionTest test={test} />
    </>
  );

  const people = (
    <>
      {form.blocked.length === 0 && <p className="hint">Nobody. You can block someone from a list of members.</p>}
      {form.blocked.map((id) => (
        <div key={id} className="row">
          <Avatar id={id} name={nameOf(id)} />
          <bdi className="grow truncate">{nameOf(id)}</bdi>
          <Button onClick={() => setter('blocked')(form.blocked.filter((other) => other !== id))}>Unblock</Button>
        </div>
      ))}
    </>
  );

  const sections: Section[] = [
    { title: 'General', content: general },
    { title: 'Alerts', content: alerts },
    { title: 'Transfers', content: transfers },
    { title: 'Network', content: network },
    { title: 'Relay', content: <RelaySection form={relayForm} onChange={setRelayForm} /> },
    { title: 'Vault', content: vault.section },
    { title: 'People', heading: 'Blocked people', content: people },
    { title: 'About', heading: `About Ferry ${shell.version}`, content: <AboutSection /> },
  ];

  return (
    <FormDialog title="Settings" size="wide" submitLabel="Save" onSubmit={save}>
      <Sections sections={sections.filter(({ content }) => Boolean(content))} />
    </FormDialog>
  );
}
