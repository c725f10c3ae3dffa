import { randomBytes } from 'node:crypto';
import type { Records } from '../shared-kernel/ipc/records-contract';
import type { VaultApi } from '../shared-kernel/ipc/vault-contract';
import type { EngineHandle } from './file-engine/file-engine';
import { VaultKeeper, type Keyring } from './file-engine/vault/vault-keeper';
import type { LogFile } from './log-file';
import { Grants } from './picking/grants';
import { lockProfile, makeProfileFolder } from './profile-lock';
import { RoomHost } from './room-host';
import { openRecords } from './rows/cqrs/records';

export interface ProfileOptions<Engine extends EngineHandle> {
  folder: string;
  /** `startFileEngine`, or something that runs it in another process. */
  startEngine: (folder: string, grants: Grants, sqliteBinding?: string) => Engine;
  keyring: Keyring;
  /** Hears of the failures that no caller is waiting for. */
  log?: LogFile['write'];
  /** What the embedded server shows to a browser. */
  site: { webRoot: string; version: string };
  /** Replaces better-sqlite3's own build, for a runtime that can't load that. */
  sqliteBinding?: string;
}

/** All that a peer needs from Node. Whoever opened it closes it, after stopping the domains that use it. */
export interface Profile<Engine extends EngineHandle> {
  records: Records;
  vault: VaultApi;
  host: RoomHost;
  engine: Engine;
  grants: Grants;
  close(): Promise<void>;
}

/** Makes the profile if need be, and holds it against any other process until it is closed. */
export function openProfile<Engine extends EngineHandle>(options: ProfileOptions<Engine>): Profile<Engine> {
  const { folder, sqliteBinding, log = () => undefined } = options;
  makeProfileFolder(folder);
  const unlock = lockProfile(folder, log, sqliteBinding);
  try {
    return openLocked({ ...options, log }, unlock);
  } catch (error) {
    unlock();
    throw error;
  }
}

function openLocked<Engine extends EngineHandle>(
  { folder, startEngine, keyring, site, sqliteBinding, log }: ProfileOptions<Engine> & { log: LogFile['write'] },
  unlock: () => void,
): Profile<Engine> {
  const grants = new Grants(randomBytes(32).toString('hex'));
  const engine = startEngine(folder, grants, sqliteBinding);
  const database = openRecords(folder, sqliteBinding);
  const vault = new VaultKeeper({ profileDir: folder, engine: engine.api, previews: database.previews, keyring });
  const host = new RoomHost(folder, site, log);

  async function close(): Promise<void> {
    const report = (error: unknown): void => log('A part of the profile did not close', error);
    // A move into or out of the vault uses both the engine and the rows.
    await vault.close().catch(report);
    await Promise.all([engine.stop(), database.close(), host.stop()].map((closing) => closing.catch(report)));
    unlock();
  }
  let closed: Promise<void> | undefined;
  return { records: database.records, vault: vault.api, host, engine, grants, close: () => (closed ??= close()) };
}
