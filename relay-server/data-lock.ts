import { once } from 'node:events';
import { mkdirSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { UsageError } from '../shared-kernel/servers/command-line';

/** Names that the system frees when their process ends, however it ends. A lock file would outlive a crash. */
const PREFIXES: Partial<Record<NodeJS.Platform, string>> = { linux: '\0', win32: '\\\\?\\pipe\\' };

/** Each relay keeps its own index of the folder, so two would undo each other's work. Gives the way to let go. */
export async function lockDataFolder(folder: string): Promise<() => void> {
  const prefix = PREFIXES[process.platform];
  if (prefix === undefined) return () => undefined;
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const { dev, ino } = statSync(folder, { bigint: true });
  const lock = createServer((socket) => socket.destroy()).unref();
  await once(lock.listen(`${prefix}ferry-relay-${dev}-${ino}`), 'listening').catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'EADDRINUSE') throw new UsageError('another relay is using it');
  });
  return () => void lock.close();
}
