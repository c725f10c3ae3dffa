import { statSync } from 'node:fs';
import path from 'node:path';
import { CABLE_SERVER_PORT, NEAR_ADDRESS, type Cable } from '../e2e/support/cable';
import { GiB, MiB, writeRandomFile } from '../e2e/support/files';
import { formatBytes } from '../shared-kernel/format-bytes';
import { dataChannelRate } from './baselines/data-channel';
import { tlsPipeRate } from './baselines/tls-pipe';
import { wormholeRate } from './baselines/wormhole';
import { alternate, median, mibPerSecond, rateRow, type Row } from './report';
import { scaledBytes } from './scale';
import { slowCable } from './slow-wire';
import { onStage, settle, timeDownload } from './stage';

const LOOPBACK = [undefined, undefined];
const BASE64 = 'base64, one chunk in flight';

function ferryRate(
  source: string,
  options: { directLane: boolean; cable?: Cable; hidden?: boolean; onPrepared?: (ms: number) => void },
): Promise<number> {
  const { directLane, cable } = options;
  return onStage(async (stage) => {
    const [ana, ben] = cable
      ? await stage.room([cable.near, cable.far], { netns: cable.near, host: NEAR_ADDRESS, port: CABLE_SERVER_PORT })
      : await stage.room(LOOPBACK);
    await ben.changeSettings({ directLane });
    await settle();
    const start = performance.now();
    await ana.send(source);
    options.onPrepared?.(performance.now() - start);
    for (const { client } of options.hidden ? [ana, ben] : []) {
      await client.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]?.hide());
    }
    return mibPerSecond(statSync(source).size, await timeDownload(ben, source));
  });
}

export function benchDirect(): Promise<Row[]> {
  return onStage(async ({ scratch }) => {
    const size = scaledBytes(2 * GiB, 8 * MiB);
    const source = await writeRandomFile(scratch.path('large.bin'), size);
    const preparations: number[] = [];
    const wholes: number[] = [];
    const { ferry, pipe, wormhole } = await alternate({
      ferry: () => ferryRate(source, { directLane: true, onPrepared: (ms) => preparations.push(ms) }),
      pipe: () => tlsPipeRate(source),
      wormhole: () => wormholeRate(source, (rate) => wholes.push(rate)),
    });
    const name = `Desktop to desktop, ${formatBytes(size)}, loopback`;
    const prepared = median(preparations);
    return [
      rateRow(name, ferry, ['magic-wormhole, first byte to last', wormhole], 1.5),
      rateRow(name, ferry, ['magic-wormhole, command to flushed file', median(wholes)]),
      rateRow(name, ferry, ['bare TLS pipe', pipe], 0.7),
      rateRow(`Preparing it at the sender (${(prepared / 1000).toFixed(1)} s)`, mibPerSecond(size, prepared), [
        'its transfer',
        ferry,
      ]),
    ];
  });
}

export function benchWebRtc(): Promise<Row[]> {
  return onStage(async ({ scratch }) => {
    const size = scaledBytes(192 * MiB);
    const source = await writeRandomFile(scratch.path('file.bin'), size);
    const { ferry, hidden, bare, base64 } = await alternate({
      hidden: () => ferryRate(source, { directLane: false, hidden: true }),
      ferry: () => ferryRate(source, { directLane: false }),
      bare: () => dataChannelRate(LOOPBACK, { size }),
      base64: () => dataChannelRate(LOOPBACK, { size: scaledBytes(16 * MiB, MiB), inFlight: 1, base64: true }),
    });
    const name = 'WebRTC only, loopback';
    return [
      rateRow(name, ferry, ['bare data channel', bare], 0.85),
      rateRow(name, ferry, [BASE64, base64]),
      rateRow('The same with both windows hidden', hidden, ['shown', ferry], 0.9),
    ];
  });
}

/** Sizes are such that each contender runs for a similar time. */
export function benchLongLink(lossPercent: number): Promise<Row[]> {
  return onStage(async (stage) => {
    const cable = await slowCable(stage, { roundTripMs: 50, lossPercent });
    const ends = [cable.near, cable.far];
    const source = await writeRandomFile(
      stage.scratch.path('file.bin'),
      scaledBytes((lossPercent > 0 ? 64 : 96) * MiB, MiB / 4),
    );
    const { ferry, single, base64 } = await alternate({
      ferry: () => ferryRate(source, { directLane: false, cable }),
      single: () =>
        dataChannelRate(ends, { size: scaledBytes((lossPercent > 0 ? 10 : 48) * MiB, MiB / 4), inFlight: 32 }),
      base64: () => dataChannelRate(ends, { size: scaledBytes(MiB, MiB / 8), inFlight: 1, base64: true }),
    });
    const name = `WebRTC only, 50 ms round trip${lossPercent > 0 ? `, ${lossPercent}% loss` : ''}`;
    return [
      rateRow(name, ferry, ['one connection, 32 chunks in flight', single], lossPercent > 0 ? 5 : 1.7),
      rateRow(name, ferry, [BASE64, base64]),
    ];
  });
}

function rateFromHolders(source: string, count: number): Promise<number> {
  return onStage(async (stage) => {
    const people = await stage.room(Array<undefined>(count + 1).fill(undefined));
    const holders = people.slice(0, count);
    await holders[0].send(source);
    for (const holder of holders.slice(1)) await holder.download(path.basename(source));
    await Promise.all(holders.map((holder) => holder.changeSettings({ uploadLimit: 1 })));
    return mibPerSecond(statSync(source).size, await timeDownload(people[count], source));
  });
}

export function benchHolders(): Promise<Row[]> {
  return onStage(async ({ scratch }) => {
    // In proportion, so that the second's worth of allowance that each holder starts with counts the same in both.
    const [large, small] = await Promise.all(
      [36, 12].map((size) => writeRandomFile(scratch.path(`${size}.bin`), scaledBytes(size * MiB, (size / 12) * MiB))),
    );
    const { three, one } = await alternate({
      three: () => rateFromHolders(large, 3),
      one: () => rateFromHolders(small, 1),
    });
    return [rateRow('Three holders, each limited to 1 MiB/s', three, ['one holder', one], 2.5)];
  });
}
