// Tests that run at once each have a seat: a display, and so a clipboard and a focus, and a range of ports.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { freePort } from '../../scripts/lib/ports';
import { onVirtualDisplay } from '../../scripts/lib/virtual-display';

const seat = Number(process.env.TEST_PARALLEL_INDEX ?? 0);

/** Below the ports that Ferry hosts rooms on, and those that the system hands out. */
const PORTS = { from: 12_000, perSeat: 500 };
let portsTaken = 0;

/** A loopback port that nothing listens on, and that no other test will take while a server restarts on it. */
export function portForTest(): Promise<number> {
  return freePort(PORTS.from + seat * PORTS.perSeat + (portsTaken++ % PORTS.perSeat));
}

/** Moves this process to its seat's display, and resolves to a way to close that. The first seat has the rig's. */
export async function openDisplay(): Promise<() => Promise<void>> {
  if (seat === 0 || process.platform !== 'linux') return () => Promise.resolve();
  // `cat` keeps the display open until its input ends, as it does even when this process is killed.
  const [program, ...args] = onVirtualDisplay(['sh', '-c', 'echo "$DISPLAY"; echo "$XAUTHORITY"; cat'], seat);
  const display = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(display, 'exit');
  const lines = createInterface(display.stdout)[Symbol.asyncIterator]();
  for (const name of ['DISPLAY', 'XAUTHORITY']) {
    const { value } = await lines.next();
    if (!value) throw new Error('A virtual display could not be started. xvfb-run gives the reason above.');
    process.env[name] = value;
  }
  return async () => {
    display.stdin.end();
    await exited;
  };
}
