import { randomBytes } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { inCheckout } from '../../scripts/lib/locations';
import type { Scratch } from './files';
import { SERVICES_ADDRESS } from './internet';
import { run } from './namespaces';
import { waitUntil, type RunningProcess, type startProcess } from './processes';

export const STUN_SERVER = { host: SERVICES_ADDRESS, port: 3478 };
const COTURN = `${STUN_SERVER.host}:${STUN_SERVER.port}`;

export interface Coturn extends RunningProcess {
  /** The environment that makes a Ferry server offer it for STUN, and for TURN. */
  stun: NodeJS.ProcessEnv;
  turn: NodeJS.ProcessEnv;
}

/** On the public host of an `Internet`, with the configuration that deploy/ ships. */
export async function startCoturn(netns: string, scratch: Scratch, start: typeof startProcess): Promise<Coturn> {
  const secret = randomBytes(16).toString('hex');
  const shipped = await readFile(inCheckout('deploy/turnserver.conf'), 'utf8');
  const config = scratch.path('turnserver.conf');
  await writeFile(config, `${shipped}static-auth-secret=${secret}\n`);
  const command = ['turnserver', '-c', config, '--pidfile=', '--db', scratch.path('turndb')];
  const coturn = await start([...command, '--listening-ip', SERVICES_ADDRESS], { netns });
  const listeners = (): string => run(`ip netns exec ${netns} ss --listening --numeric --tcp --udp`);
  await waitUntil('coturn to listen', () => /^udp.*:3478[^]*^tcp.*:3478/m.test(listeners()), 15_000);
  return {
    ...coturn,
    stun: { P2P_STUN_SERVERS: `stun:${COTURN}` },
    turn: { TURN_SERVERS: `turn:${COTURN}?transport=udp,turn:${COTURN}?transport=tcp`, TURN_SECRET: secret },
  };
}
