import { existsSync } from 'node:fs';
import { Cable } from '../e2e/support/cable';
import { configure, run } from '../e2e/support/namespaces';
import { startProcess, waitUntil } from '../e2e/support/processes';
import type { Stage } from './stage';

export interface SlowLink {
  roundTripMs: number;
  /** In each direction. */
  lossPercent: number;
}

/** Joins two bridges in `netns`, for the computers in `hosts`. It is done in user space, so needs no netem. */
export async function joinSlowly(
  stage: Stage,
  netns: string,
  bridges: Record<'near' | 'far', string>,
  hosts: string[],
  { roundTripMs, lossPercent }: SlowLink,
): Promise<void> {
  for (const end of ['near', 'far'] as const)
    configure(netns, `tuntap add dev ${end}-tap mode tap`, `link set dev ${end}-tap master ${bridges[end]} up`);
  // The wire takes whole frames with their checksums filled in.
  for (const host of hosts) run(`ip netns exec ${host} ethtool -K eth0 tx off tso off gso off`);
  const socket = stage.scratch.path('switch');
  // Both end when their standard input does.
  const keepOpen = ['sh', '-c', 'sleep infinity | exec "$@"', 'sh'];
  stage.track(
    await startProcess([...keepOpen, 'vde_switch', '--hub', '--tap', 'near-tap', '--sock', socket], { netns }),
  );
  await waitUntil('the switch to start', () => existsSync(`${socket}/ctl`));
  const loss = lossPercent > 0 ? ['-l', String(lossPercent)] : [];
  stage.track(
    await startProcess(
      [...keepOpen, 'wirefilter', '-v', `${socket}:tap://far-tap`, '-d', String(roundTripMs / 2), ...loss],
      { netns },
    ),
  );
}

/** Two computers with delay and loss between them. */
export async function slowCable(stage: Stage, link: SlowLink): Promise<Cable> {
  const cable = new Cable();
  await joinSlowly(stage, cable.middle, { near: 'near-bridge', far: 'far-bridge' }, [cable.near, cable.far], link);
  stage.track({ kill: async () => cable.remove() });
  return cable;
}
