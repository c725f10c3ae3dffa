import * as fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../node-platform/testing/temporary-folder';
import { placeWindow, readWindowState, writeWindowState } from './window-state';

const laptop = { x: 0, y: 25, width: 1440, height: 875 };
const monitor = { x: -2560, y: 0, width: 2560, height: 1440 };
const onMonitor = { x: -2000, y: 100, width: 1000, height: 675 };

it('puts the window back where it was, or in the middle if that screen has gone', () => {
  expect(placeWindow(onMonitor, laptop, [laptop, monitor])).toEqual(onMonitor);
  expect(placeWindow(onMonitor, laptop, [laptop])).toEqual({ ...onMonitor, x: 220, y: 125 });
});

it('always puts the whole window on one screen', async () => {
  const position = fc.integer({ min: -5000, max: 5000 });
  const length = fc.integer({ min: 1, max: 5000 });
  const saved = fc.option(fc.record({ x: position, y: position, width: length, height: length }), { nil: undefined });
  await fc.assert(
    fc.property(saved, (bounds) => {
      const { x, y, width, height } = placeWindow(bounds, laptop, [laptop, monitor]);
      const area = x < 0 ? monitor : laptop;
      const margins = [x - area.x, y - area.y, area.x + area.width - x - width, area.y + area.height - y - height];
      expect(Math.min(...margins)).toBeGreaterThanOrEqual(0);
    }),
    { seed: 1, numRuns: 500 },
  );
});

it('reads what it wrote, and passes over a damaged file or a newer one', async () => {
  const profile = temporaryFolder();
  expect(readWindowState(profile)).toBeUndefined();
  const state = { v: 1, bounds: onMonitor, maximized: true } as const;
  await writeWindowState(profile, state);
  expect(readWindowState(profile)).toEqual(state);
  for (const text of ['{"v":1,"bou', JSON.stringify({ ...state, v: 2 })]) {
    writeFileSync(join(profile, 'window-state.json'), text);
    expect(readWindowState(profile)).toBeUndefined();
  }
});
