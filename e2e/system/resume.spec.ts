import { test as base } from '../support/cable-fixtures';
import type { Desktop } from '../support/desktop';
import { MiB } from '../support/files';
import { expect, expectSameBytes } from '../support/people';
import { meet, type Person } from '../support/person';

/** Large enough that the rest takes many seconds at the limit, and so is still on its way when it is interrupted. */
const SIZE = { Direct: 96 * MiB, WebRTC: 64 * MiB };
/** More than may be fetched again, so that starting over would show. */
const INTERRUPT_AT = 20 * MiB;
const MAY_REPEAT = 16 * MiB;
const HEADERS = { Direct: 1.01, WebRTC: 1.1 };

/** Ana sends from the cable's near end, and Ben receives at its far end. A test that restarts one replaces it here. */
interface Pair {
  ana: Person<Desktop>;
  ben: Person<Desktop>;
}

interface Fixtures {
  pair: Pair;
  /** Starts the download of a file of this name, interrupts it, and checks on the wire how much was fetched twice. */
  resumesAfter: (name: string, interrupt: () => Promise<unknown>, route?: keyof typeof SIZE) => Promise<void>;
}

const test = base.extend<Fixtures>({
  pair: async ({ cable, desktop }, use) => {
    const [ana, ben] = await Promise.all([desktop('Ana', { netns: cable.near }), desktop('Ben', { netns: cable.far })]);
    await meet(ana, ben);
    await use({ ana, ben });
  },
  resumesAfter: ({ cable, pair, randomFile }, use) =>
    use((name, interrupt, route = 'Direct') =>
      base.step(name, async () => {
        const file = await randomFile(name, SIZE[route]);
        await pair.ana.changeSettings({ uploadLimit: 10 });
        await pair.ana.send(file);
        const before = cable.receivedFar();
        await pair.ben.press('Download', name);
        await pair.ben.waitForBytes(name, INTERRUPT_AT);
        await expect(pair.ben.card(name)).toContainText(route);
        await interrupt();
        await pair.ana.changeSettings({ uploadLimit: 0 });
        await expectSameBytes(pair.ben, file);
        expect(cable.receivedFar() - before).toBeLessThan(SIZE[route] * HEADERS[route] + MAY_REPEAT);
      }),
    ),
});

test('a download resumes after a pause, a reload, and kill -9 of the file engine', async ({
  pair: { ana, ben },
  resumesAfter,
}) => {
  await resumesAfter('pause', async () => {
    await ben.press('Pause', 'pause');
    await ben.expectStatus('pause', 'paused');
    await expect(ana.card('pause')).not.toContainText('is downloading');
    await ben.page.reload();
    await ben.expectStatus('pause', 'paused');
    expect(await ben.received('pause')).toBeGreaterThanOrEqual(INTERRUPT_AT);
    await ben.press('Resume', 'pause');
  });
  await resumesAfter('reload', () => ben.page.reload());
  await resumesAfter('engine-killed', async () => {
    const engine = await ben.client.app.evaluate(
      ({ app }) => app.getAppMetrics().find(({ name }) => name === 'Ferry file engine')?.pid,
    );
    const reloaded = ben.page.waitForEvent('load');
    process.kill(engine, 'SIGKILL');
    await reloaded;
  });
});

test('a download resumes after kill -9 of either side', async ({ cable, pair, reopen, resumesAfter }) => {
  const kill = (who: keyof Pair, netns: string) => async () => {
    await pair[who].client.kill();
    pair[who] = await reopen(pair[who], { netns });
  };
  await resumesAfter('sender-killed', kill('ana', cable.near));
  await resumesAfter('receiver-killed', kill('ben', cable.far));
  await pair.ben.changeSettings({ directLane: false });
  await resumesAfter('receiver-killed-on-webrtc', kill('ben', cable.far), 'WebRTC');
});

test('a download resumes by itself after a sleep that outlasts the link and ends at another address', async ({
  cable,
  pair: { ana, ben },
  resumesAfter,
}) => {
  await resumesAfter('asleep', async () => {
    const pids = ben.client.pids();
    for (const pid of pids) process.kill(pid, 'SIGSTOP');
    await ana.say('Said while you slept');
    await ana.seesOnline(0, 40_000);
    cable.moveFarEnd();
    for (const pid of pids) process.kill(pid, 'SIGCONT');
  });
  await expect(ben.message('Said while you slept')).toHaveCount(1);
});

test('a download resumes by itself after the link is lost', async ({ cable, pair: { ana, ben }, resumesAfter }) => {
  await resumesAfter('cut', async () => {
    cable.unplug();
    await ana.say('Sent into the void');
    await ben.expectStatus('cut', 'not-found', 40_000);
    cable.plugIn();
  });
  await expect(ben.message('Sent into the void')).toHaveCount(1);
});

test('the TCP lane is opened from either side, and WebRTC takes over when it breaks', async ({
  cable,
  pair: { ana, ben },
  randomFile,
}) => {
  cable.blockUdpLane();
  await ana.changeSettings({ uploadLimit: 2 });
  const [first, second] = await Promise.all([randomFile('first', 48 * MiB), randomFile('second', 12 * MiB)]);
  await ana.send(first, second);

  await test.step('the sender accepts no connections, so the receiver listens', async () => {
    cable.blockTcp('near', 'incoming');
    await ben.press('Download', 'first');
    await expect(ben.card('first')).toContainText('Direct');
    expect([...cable.tcpSockets('near'), ...cable.tcpSockets('far')].map((line) => line.split(' ')[0])).toEqual([
      'ESTAB',
      'ESTAB',
    ]);
  });

  await test.step('the lane is cut in the middle', async () => {
    const statuses = await ben.card('first').evaluateHandle((card) => {
      const seen = new Set([card.dataset.status]);
      new MutationObserver(() => seen.add(card.dataset.status)).observe(card, { attributes: true });
      return seen;
    });
    for (const end of ['near', 'far'] as const) cable.blockTcp(end, 'all');
    await expect(ben.card('first')).not.toContainText('Direct');
    await expect(ben.card('first')).toContainText('WebRTC');
    await ana.changeSettings({ uploadLimit: 0 });
    await expectSameBytes(ben, first);
    expect(await statuses.evaluate((seen) => [...seen])).toEqual(['receiving', 'complete']);
  });

  await test.step('it is blocked from the start, and nothing is left listening', async () => {
    await ben.page.reload();
    await ben.download('second');
    await expectSameBytes(ben, second);
    await expect.poll(() => [...cable.tcpSockets('near'), ...cable.tcpSockets('far')], { timeout: 20_000 }).toEqual([]);
  });
});
