import { homedir } from 'node:os';
import path from 'node:path';

export const checkout: string = path.resolve(import.meta.dirname, '../..');

export function inCheckout(...segments: string[]): string {
  return path.join(checkout, ...segments);
}

/** Where the person typed the command. npm moves to the checkout, which would misplace their relative paths. */
export const invokedFrom: string = process.env.INIT_CWD ?? process.cwd();

/** Outside the checkout, so that every clone on this computer shares what is slow to prepare. */
export function inUserCache(...segments: string[]): string {
  return path.join(process.env.XDG_CACHE_HOME || path.join(homedir(), '.cache'), 'ferry', ...segments);
}
