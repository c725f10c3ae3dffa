import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { Cable, CABLE_SERVER_PORT, NEAR_ADDRESS } from '../e2e/support/cable';
import { GiB, MiB } from '../e2e/support/files';
import { formatBytes } from '../shared-kernel/format-bytes';
import { alternate, type Row } from './report';
import { scaled, scaledBytes } from './scale';
import { onStage, settle } from './stage';

const MAX_SHARE = 0.02;
const HOLD_MS = 1000;
/** A smaller video would download by itself. */
const LEAST_BYTES = 12 * MiB;

/** H.264 of noise at 20 Mbit/s, looped to a GiB, with its index at the end as a camera leaves it. */
function makeVideo(clip: string, file: string): void {
  const ffmpeg = (args: string, output: string, input?: string): unknown =>
    execFileSync('ffmpeg', [
      '-v',
      'error',
      ...args.split(' ').map((arg) => (arg === 'INPUT' ? (input ?? '') : arg)),
      output,
    ]);
  ffmpeg(
    `-f lavfi -i testsrc2=s=1280x720:d=${scaled(4, 1)},noise=alls=40:allf=t -c:v libx264 -preset ultrafast -b:v 20M -maxrate 20M -bufsize 10M -pix_fmt yuv420p`,
    clip,
  );
  ffmpeg(`-stream_loop ${Math.ceil(scaledBytes(GiB, LEAST_BYTES) / statSync(clip).size)} -i INPUT -c copy`, file, clip);
}

/** Counted on the wire. The page holds still at its first frame, so that nothing asked for after it is counted. */
function bytesBeforeFirstFrame(source: string): Promise<number> {
  return onStage(async (stage) => {
    const cable = new Cable().plugIn();
    stage.track({ kill: async () => cable.remove() });
    const [ana, ben] = await stage.room([cable.near, cable.far], {
      netns: cable.near,
      host: NEAR_ADDRESS,
      port: CABLE_SERVER_PORT,
    });
    await ana.send(source);
    await ben.expectStatus('film.mp4', 'offered');
    await settle();
    await ben.page.evaluate((holdMs) => {
      document.addEventListener(
        'loadeddata',
        () => {
          console.log('first frame');
          for (const end = Date.now() + holdMs; Date.now() < end;);
        },
        { capture: true, once: true },
      );
    }, HOLD_MS);
    const before = cable.receivedFar();
    const shown = ben.page
      .waitForEvent('console', (message) => message.text() === 'first frame')
      .then(() => cable.receivedFar());
    await ben.press('Play', 'film.mp4');
    return (await shown) - before;
  });
}

export function benchVideo(): Promise<Row[]> {
  return onStage(async ({ scratch }) => {
    const source = scratch.path('film.mp4');
    makeVideo(scratch.path('clip.mp4'), source);
    const { size } = statSync(source);
    const { bytes } = await alternate({ bytes: () => bytesBeforeFirstFrame(source) });
    const figures = { measured: formatBytes(bytes), baseline: `${formatBytes(size)} (the file)`, ratio: bytes / size };
    return [
      {
        name: "Arrived before a video's first frame",
        ...figures,
        target: `under ${MAX_SHARE}x`,
        met: figures.ratio < MAX_SHARE,
      },
    ];
  });
}
