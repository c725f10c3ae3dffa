import { sha256 } from '../../e2e/support/files';
import { startProcess, waitUntil } from '../../e2e/support/processes';
import { UDX_BASELINES } from '../../scripts/lib/udx-baselines';
import { inCheckout, inUserCache } from '../../scripts/lib/locations';
import { freshFile, type Homes } from '../homes';
import { mibPerSecond } from '../report';
import { onStage, settle, until } from '../stage';

/** A new one for each run, so that no NAT remembers the last. */
let port = 40_000;

/** The bare pipe runs on Electron's Node, as Ferry's lane does. Hypercore runs on plain Node, where it is faster. */
export function udxRate(kind: 'pipe' | 'hypercore', { sender, receiver }: Homes, bytes: number): Promise<number> {
  return onStage(async (stage) => {
    const file = await freshFile(stage, bytes);
    const node = kind === 'pipe' ? (process.env.FERRY_TEST_ELECTRON ?? '') : process.execPath;
    const common = { libraries: inUserCache(UDX_BASELINES), kind, file, port: ++port };
    const start = async (sends: boolean) => {
      const [{ netns }, { address: peer }] = sends ? [sender, receiver] : [receiver, sender];
      const settings = JSON.stringify({ ...common, sends, peer, store: stage.scratch.path(netns) });
      const command = [node, inCheckout('bench/baselines/udx-process.cjs'), settings];
      return stage.track(await startProcess(command, { netns, env: { ELECTRON_RUN_AS_NODE: '1' } }));
    };
    const from = await start(true);
    await waitUntil('the sender to be ready', () => from.output().includes('ready') || !from.isRunning(), 120_000);
    await settle();
    const to = await start(false);
    await until(() => !to.isRunning() || !from.isRunning(), 100);
    if (!from.isRunning() || (await to.exited) !== 0)
      throw new Error(`${kind} failed:\n${from.output()}${to.output()}`);
    const result = JSON.parse(to.stdout().split('\n')[1]);
    if (result.sha256 !== (await sha256(file))) throw new Error(`${kind} delivered other bytes.`);
    return mibPerSecond(bytes, result.ms);
  });
}
