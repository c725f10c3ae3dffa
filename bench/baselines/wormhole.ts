import { execFileSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { freePort, startProcess, waitUntil } from '../../e2e/support/processes';
import { mibPerSecond } from '../report';
import { onStage, settle, until } from '../stage';

/**
 * Timed from its first byte on disk to its final name, which leaves out its start and its key exchange, and does not
 * wait for the disk. `onWhole` gets the rate from its command until the file has been flushed.
 */
export function wormholeRate(source: string, onWhole: (rate: number) => void): Promise<number> {
  return onStage(async (stage) => {
    const [port, unused] = [await freePort(), await freePort()];
    const start = async (...command: string[]) => stage.track(await startProcess(command, { cwd: stage.scratch.root }));
    const mailbox = await start('twist3', 'wormhole-mailbox', `--port=tcp:${port}:interface=127.0.0.1`);
    await waitUntil('the mailbox server to start', () => mailbox.output().includes(`starting on ${port}`));
    // Both defaults are public servers. Nothing listens at this transit helper, so the two connect directly.
    const wormhole = [
      'wormhole',
      '--relay-url',
      `ws://127.0.0.1:${port}/v1`,
      '--transit-helper',
      `tcp:127.0.0.1:${unused}`,
    ];
    const sender = await start(...wormhole, 'send', '--hide-progress', '--code', '7-ferry-bench', source);
    await waitUntil('wormhole to offer the file', () => sender.output().includes('7-ferry-bench'));
    await settle();
    const copy = stage.scratch.path('copy');
    const launched = performance.now();
    const receiver = await start(
      ...wormhole,
      'receive',
      '--hide-progress',
      '--accept-file',
      '--output-file',
      'copy',
      '7-ferry-bench',
    );
    await until(() => (statSync(`${copy}.tmp`, { throwIfNoEntry: false })?.size ?? 0) > 0 || !receiver.isRunning());
    const first = performance.now();
    await until(() => existsSync(copy) || !receiver.isRunning());
    const ms = performance.now() - first;
    if ((await receiver.exited) !== 0) throw new Error(`wormhole failed:\n${receiver.output()}`);
    execFileSync('sync', ['--data', copy]);
    onWhole(mibPerSecond(statSync(copy).size, performance.now() - launched));
    return mibPerSecond(statSync(copy).size, ms);
  });
}
