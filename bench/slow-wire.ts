import { existsSync } from 'node:fs';
import { Cable } from '../e2e/support/cable';
import { configure, run } from '../e2e/support/namespaces';
import { startProcess, waitUntil } from '../e2e/support/processes';
import type { Stage } from './stage';

/** Two computers with delay and loss in each direction between them. It is done in user space, so needs no netem. */
export async function slowCable(
  stage: Stage,
  { roundTripMs, lossPercent }: { roundTripMs: number; lossPercent: number },
): Promise<Cable> {
  const cable = new Cable();
  const netns = cable.middle;
  for (const end of ['near', 'far'] as const) {
    configure(netns, `tuntap add dev ${end}-tap mode tap`, `link set dev ${end}-tap master ${end}-bridge up`);
    // The wire takes whole frames with their checksums filled in.
    run(`ip netns exec ${cable[end]} ethtool -K eth0 tx off tso off gso off`);
  }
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
  stage.track({ kill: async () => cable.remove() });
  return cable;
}
