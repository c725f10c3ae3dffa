import { readFileSync } from 'node:fs';
import { launchDesktop } from '../../e2e/support/desktop';
import { inCheckout } from '../../scripts/lib/locations';
import { mibPerSecond } from '../report';
import { onStage, settle } from '../stage';

export interface Method {
  size: number;
  /** Chunks of 64 KiB that may be unacknowledged. */
  inFlight?: number;
  base64?: boolean;
}

declare const baseline: {
  describe(remote?: unknown): Promise<unknown>;
  receive(method: Method): void;
  send(method: Method): Promise<number>;
};

/** Between two Electron instances in these namespaces, timed once the channel is open. */
export function dataChannelRate(places: (string | undefined)[], method: Method): Promise<number> {
  return onStage(async (stage) => {
    const folder = inCheckout('bench/baselines/blank-app');
    const [sender, receiver] = await Promise.all(
      places.map(async (netns, index) => {
        const { page } = stage.track(await launchDesktop({ folder, profile: stage.scratch.path(`${index}`), netns }));
        await page.waitForURL(/^file:/);
        await page.evaluate(readFileSync(inCheckout('bench/baselines/data-channel-page.js'), 'utf8'));
        return page;
      }),
    );
    const offer = await sender.evaluate(() => baseline.describe());
    const answer = await receiver.evaluate((remote) => baseline.describe(remote), offer);
    await sender.evaluate((remote) => baseline.describe(remote), answer);
    await receiver.evaluate((how) => baseline.receive(how), method);
    await settle();
    return mibPerSecond(method.size, await sender.evaluate((how) => baseline.send(how), method));
  });
}
