import { Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { describeError } from '../../../shared-kernel/errors/describe';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import type { RelayAccess } from '../../../shared-kernel/relay/relay-address';
import { MAX_RELAYS } from '../../../shared-kernel/relay/relay-limits';
import { useFerry } from '../app/ferry-context';
import { Button, IconButton } from '../controls/button';
import { Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import { PrivateRelayAnswers } from './private-relays';
import { BLANK_RELAY, type RelayForm } from './relay-form';
import './relay.css';

interface RelayRowProps {
  relay: RelayAccess;
  /** Tells the rows after the first apart. */
  suffix: string;
  onChange: (relay: RelayAccess | undefined) => void;
}

function bringIntoView(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}

function RelayRow({ relay, suffix, onChange }: RelayRowProps): ReactNode {
  const { relays } = useFerry();
  const [result, setResult] = useState<{ of: RelayAccess; text: string; failed?: boolean }>();

  function test(): void {
    setResult({ of: relay, text: 'Asking the relay…' });
    relays.test(relay).then(
      ({ used, quota }) =>
        setResult({ of: relay, text: `It works. ${formatBytes(used)} of ${formatBytes(quota)} is in use.` }),
      (error: unknown) => setResult({ of: relay, text: describeError(error), failed: true }),
    );
  }

  return (
    <>
      <div className="relay-row">
        <Field
          label={`Relay URL${suffix}`}
          placeholder="https://relay.example.org"
          value={relay.url}
          onChange={(url) => onChange({ ...relay, url })}
        />
        <Field label={`Relay token${suffix}`} value={relay.token} onChange={(token) => onChange({ ...relay, token })} />
        <Button aria-label={`Check relay${suffix}`} disabled={!relay.url.trim()} onClick={test}>
          Check
        </Button>
        <IconButton icon={Trash2} label={`Remove relay${suffix}`} onClick={() => onChange(undefined)} />
      </div>
      {result?.of === relay && (
        <div key={result.text} ref={bringIntoView}>
          <Notice tone={result.failed ? 'error' : 'info'}>{result.text}</Notice>
        </div>
      )}
    </>
  );
}

export function RelaySection({ form, onChange }: { form: RelayForm; onChange: (form: RelayForm) => void }): ReactNode {
  const setRows = (rows: readonly RelayAccess[]): void =>
    onChange({ ...form, rows: rows.length > 0 ? rows : [BLANK_RELAY] });
  return (
    <>
      <p className="hint">
        Optional. A relay keeps your messages and files, encrypted, for people who are offline, and lets you share files
        as links. The people you write to need no token.
      </p>
      {form.rows.map((relay, index) => (
        <RelayRow
          key={index}
          relay={relay}
          suffix={index > 0 ? ` ${index + 1}` : ''}
          onChange={(changed) => setRows(form.rows.flatMap((row, at) => (at === index ? (changed ?? []) : row)))}
        />
      ))}
      {form.rows.length < MAX_RELAYS && (
        <div className="row">
          <Button icon={Plus} onClick={() => setRows([...form.rows, BLANK_RELAY])}>
            Add a relay
          </Button>
          <p className="hint grow">Each gets a copy, so that one can fail.</p>
        </div>
      )}
      <Field
        label="Store files up to"
        hint="In MiB. A larger file goes to the relay only when you ask."
        inputMode="decimal"
        value={form.autoMiB}
        onChange={(autoMiB) => onChange({ ...form, autoMiB })}
      />
      <PrivateRelayAnswers />
    </>
  );
}
