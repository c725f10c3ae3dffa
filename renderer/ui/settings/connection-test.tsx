import { Activity, CircleCheck, CircleMinus, CircleX } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import type { ConnectionReport } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { Button } from '../controls/button';
import { Dialog } from '../controls/dialog';
import { Notice } from '../controls/notice';
import { useSubmit } from '../controls/use-submit';
import './settings.css';

const CHECKS = [
  ['server', 'Server'],
  ['stun', 'STUN'],
  ['turn', 'TURN'],
  ['udp', 'Direct UDP'],
] as const;
const OUTCOMES = {
  ok: { icon: CircleCheck, word: 'working' },
  failed: { icon: CircleX, word: 'not working' },
  absent: { icon: CircleMinus, word: 'not available' },
};

export function ConnectionTest({
  test,
  atOnce,
}: {
  test: () => Promise<ConnectionReport>;
  atOnce?: boolean;
}): ReactNode {
  const [report, setReport] = useState<ConnectionReport>();
  const button = useRef<HTMLButtonElement>(null);
  const { busy, error, submit } = useSubmit(async () => {
    setReport(undefined);
    setReport(await test());
  });

  useEffect(() => {
    if (atOnce) button.current?.click();
  }, [atOnce]);

  return (
    <div className="connection-test">
      <Button ref={button} icon={Activity} aria-disabled={busy} onClick={submit}>
        Test connection
      </Button>
      {error && <Notice tone="error">{error}</Notice>}
      <div role="status" aria-label="Connection report">
        {busy && <p className="hint">Testing the server, STUN and TURN. This can take a few seconds…</p>}
        {report && (
          <ul>
            {CHECKS.map(([key, name]) => {
              const result = report[key];
              if (!result) return null;
              const { outcome, detail } = result;
              const { icon: Icon, word } = OUTCOMES[outcome];
              return (
                <li key={key} data-check={key} data-outcome={outcome}>
                  <Icon />
                  <div>
                    <strong>
                      {name}: {word}
                    </strong>
                    <p className="hint">{describeProblem(detail)}</p>
                  </div>
                </li>
              );
            })}
          </ul>
        )}
      </div>
    </div>
  );
}

export function ConnectionDialog({ roomId }: { roomId: string }): ReactNode {
  const { rooms } = useFerry();
  return (
    <Dialog title="This room’s connection">
      <div className="dialog-body">
        <ConnectionTest test={() => rooms.testConnection(roomId)} atOnce />
      </div>
    </Dialog>
  );
}
