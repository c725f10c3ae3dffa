import { app } from 'electron';
import { statfs } from 'node:fs/promises';
import { availableParallelism, totalmem } from 'node:os';
import { GIB, KIB } from '../../../shared-kernel/limits';
import type { LogFile } from '../../../node-platform/log-file';

const LOG_LINES = 300;

const gibibytes = (bytes: number): string => `${(bytes / GIB).toFixed(1)} GiB`;

/** Text for a bug report. It names no person, computer, path or address. */
export async function diagnostics(profileDir: string, log: LogFile): Promise<string> {
  const { electron, chrome, node } = process.versions;
  const disk = await statfs(profileDir).catch(() => undefined);
  const memoryInUse = app.getAppMetrics().reduce((sum, { memory }) => sum + memory.workingSetSize * KIB, 0);
  return [
    `Ferry ${app.getVersion()} (${app.isPackaged ? 'installed' : 'from source'})`,
    `Electron ${electron}, Chromium ${chrome}, Node ${node}`,
    `System: ${process.platform} ${process.getSystemVersion()} ${process.arch}, ${availableParallelism()} cores`,
    `Language: ${app.getLocale()}`,
    `Memory: ${gibibytes(memoryInUse)} used by Ferry, of ${gibibytes(totalmem())}`,
    `Free space for the profile: ${disk ? gibibytes(disk.bavail * disk.bsize) : 'unknown'}`,
    `Running for ${Math.round(process.uptime() / 60)} min`,
    '',
    'Recent log:',
    await log.recent(LOG_LINES),
  ].join('\n');
}
