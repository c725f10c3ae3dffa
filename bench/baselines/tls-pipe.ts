import { statSync } from 'node:fs';
import { sha256 } from '../../e2e/support/files';
import { startProcess, waitUntil } from '../../e2e/support/processes';
import { createLaneCertificate } from '../../node-platform/file-engine/lane/lane-certificate';
import { inCheckout } from '../../scripts/lib/locations';
import { mibPerSecond } from '../report';
import { onStage, settle } from '../stage';

export function tlsPipeRate(source: string): Promise<number> {
  return onStage(async (stage) => {
    const command = [process.env.FERRY_TEST_ELECTRON ?? '', inCheckout('bench/baselines/tls-pipe-process.cjs')];
    const start = async (...args: string[]) =>
      stage.track(await startProcess([...command, ...args], { env: { ELECTRON_RUN_AS_NODE: '1' } }));
    const sender = await start('send', source, JSON.stringify(await createLaneCertificate()));
    await waitUntil('the pipe to listen', () => sender.stdout().includes('\n'));
    await settle();
    const receiver = await start('receive', stage.scratch.path('copy'), sender.stdout().trim());
    if ((await receiver.exited) !== 0) throw new Error(`The pipe failed:\n${sender.output()}${receiver.output()}`);
    const result = JSON.parse(receiver.stdout());
    if (result.sha256 !== (await sha256(source))) throw new Error('The pipe delivered other bytes.');
    return mibPerSecond(statSync(source).size, result.ms);
  });
}
