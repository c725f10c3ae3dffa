import type { Rectangle } from 'electron';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { replaceFile } from '../../../node-platform/durable-files';
import { parseJson } from '../../../shared-kernel/json';

const stateSchema = z.object({
  v: z.literal(1),
  bounds: z.object({ x: z.int(), y: z.int(), width: z.int().positive(), height: z.int().positive() }),
  maximized: z.boolean(),
});
export type WindowState = z.infer<typeof stateSchema>;

const DEFAULT_SIZE = { width: 1100, height: 760 };

const statePath = (profileDir: string): string => join(profileDir, 'window-state.json');

export function readWindowState(profileDir: string): WindowState | undefined {
  try {
    return parseJson(stateSchema, readFileSync(statePath(profileDir), 'utf8'));
  } catch {
    return undefined;
  }
}

export function writeWindowState(profileDir: string, state: WindowState): Promise<void> {
  return replaceFile(statePath(profileDir), JSON.stringify(state));
}

function overlap(a: Rectangle, b: Rectangle): number {
  const width = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  const height = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  return Math.max(0, width) * Math.max(0, height);
}

/** Wholly inside the screen that held most of it, or centred on the primary one if that screen has gone. */
export function placeWindow(saved: Rectangle | undefined, primary: Rectangle, screens: Rectangle[]): Rectangle {
  const [home] = saved
    ? screens.filter((area) => overlap(saved, area) > 0).sort((a, b) => overlap(saved, b) - overlap(saved, a))
    : [];
  const area = home ?? primary;
  const width = Math.min((saved ?? DEFAULT_SIZE).width, area.width);
  const height = Math.min((saved ?? DEFAULT_SIZE).height, area.height);
  const offset = (wanted: number, slack: number): number =>
    home ? Math.max(0, Math.min(wanted, slack)) : Math.floor(slack / 2);
  return {
    x: area.x + offset((saved ?? area).x - area.x, area.width - width),
    y: area.y + offset((saved ?? area).y - area.y, area.height - height),
    width,
    height,
  };
}
