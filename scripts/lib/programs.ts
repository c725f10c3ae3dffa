import { existsSync } from 'node:fs';
import path from 'node:path';

const CHROMIUM_NAMES = ['chromium', 'google-chrome', 'chromium-browser'];
const CHROME_LOCATIONS = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
];

export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => path.join(folder, name)).find((file) => existsSync(file));
}

export function findChromium(): string | undefined {
  const candidates = [process.env.FERRY_CHROMIUM, ...CHROMIUM_NAMES.map(findProgram), ...CHROME_LOCATIONS];
  return candidates.find((file) => file && existsSync(file));
}
