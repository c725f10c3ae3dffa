import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import type { Records } from '../shared-kernel/ipc/records-contract';
import type { VaultApi } from '../shared-kernel/ipc/vault-contract';
import type { EngineHandle } from './file-engine/file-engine';
import { VaultKeeper, type Keyring } from './file-engine/vault/vault-keeper';
import { Grants } from './picking/grants';
import { lockProfile } from './profile-lock';
import { RoomHost } from './room-host';
import { openRecords } from './rows/cqrs/records';

export interface ProfileOptions<Engine extends EngineHandle> {
  folder: string;
  /** `startFileEngine`, or something that runs it in another process. */
  startEngine: (folder: string, grants: Grants, sqliteBinding?: string) => Engine;
  keyring: Keyring;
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
  const { folder, keyring, site, sqliteBinding } = options;
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const unlock = lockProfile(folder, sqliteBinding);
  const grants = new Grants(randomBytes(32).toString('hex'));
  const engine = options.startEngine(folder, grants, sqliteBinding);
  const database = openRecords(folder, sqliteBinding);
  const vault = new VaultKeeper({ profileDir: folder, engine: engine.api, previews: database.previews, keyring });
  const host = new RoomHost(folder, site);
  return {
    records: database.records,
    vault: vault.api,
    host,
    engine,
    grants,
    async close() {
      await Promise.allSettled([engine.stop(), database.close(), host.stop()]);
      unlock();
    },
  };
}
