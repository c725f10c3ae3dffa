import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { FerryError } from '../shared-kernel/errors/ferry-error';
import { parseServerAddress } from '../shared-kernel/addresses/server-address';

export interface LaunchOptions {
  profile?: string;
  server?: string;
}

/** Other flags are Electron's, and are passed over. */
export function parseLaunchOptions(args: string[]): LaunchOptions {
  const options = { profile: { type: 'string' }, server: { type: 'string' } } as const;
  const { values } = parseArgs({ args, options, strict: false });
  const value = (name: keyof typeof options): string | undefined => {
    const given = values[name];
    if (given === undefined || (typeof given === 'string' && given !== '' && !given.startsWith('--'))) return given;
    throw new FerryError('bad-option', { flag: name });
  };
  const [profile, server] = [value('profile'), value('server')];
  return { profile: profile && resolve(profile), server: server && parseServerAddress(server) };
}
