import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite, { type Database, type Statement } from 'better-sqlite3';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { hasCode } from '../../shared-kernel/errors/system-code';
import type { FolderOnDisk } from './disks';

/** Files that were put in one folder together. */
export interface Place extends FolderOnDisk {
  id: string;
  transferId: string;
  /** `loose` files lie among the person's others. A `draft` is a folder under a temporary name, until it is `named`. */
  kind: 'loose' | 'draft' | 'named';
}

export interface PlacedFile {
  relativePath: string;
  placeId: string;
  /** Safe names from its place's folder down, with `/`. Until it is whole, the last is only the name that it asks for. */
  inside: string;
  modifiedAt: number | null;
  executable: 0 | 1;
  state: 'coming' | 'whole' | 'edited';
  /** Its size and time when `state` was last found to be true. */
  stamp: string;
}

const VERSION = 1;
const SCHEMA = `
  CREATE TABLE places (id TEXT PRIMARY KEY, transferId TEXT NOT NULL, kind TEXT NOT NULL, path TEXT NOT NULL,
    disk TEXT NOT NULL);
  CREATE TABLE drafts (placeId TEXT PRIMARY KEY REFERENCES places ON DELETE CASCADE, plan TEXT NOT NULL);
  CREATE TABLE files (relativePath TEXT PRIMARY KEY, placeId TEXT NOT NULL REFERENCES places, inside TEXT NOT NULL,
    modifiedAt INTEGER, executable INTEGER NOT NULL, state TEXT NOT NULL, stamp TEXT NOT NULL) WITHOUT ROWID;
  CREATE INDEX places_by_transfer ON places (transferId);
  CREATE INDEX files_by_place ON files (placeId, state);
  PRAGMA user_version = ${VERSION};`;

/**
 * Where each download outside the profile is. It is a table, where an original has a note of its own, because a folder
 * may bring 100,000 files. Its file is made when first needed. `PlacedFiles` owns it, and closes it.
 */
export class PlaceIndex {
  private readonly path: string;
  private readonly statements = new Map<string, Statement>();
  private database: Database | undefined;
  private isUsed: boolean;
  private isClosed = false;

  constructor(
    profileDir: string,
    private readonly nativeBinding?: string,
  ) {
    this.path = join(profileDir, 'downloads.sqlite');
    this.isUsed = existsSync(this.path);
  }

  file(relativePath: string): PlacedFile | undefined {
    return this.all<PlacedFile>('SELECT * FROM files WHERE relativePath = ?', relativePath)[0];
  }

  /** `0` is the character after `/`. */
  filesUnder(folder: string): PlacedFile[] {
    return this.all('SELECT * FROM files WHERE relativePath > ? AND relativePath < ?', `${folder}/`, `${folder}0`);
  }

  filesIn({ id }: Place): PlacedFile[] {
    return this.all('SELECT * FROM files WHERE placeId = ?', id);
  }

  has({ id }: Place, state?: PlacedFile['state']): boolean {
    const sql = `SELECT 1 FROM files WHERE placeId = ? ${state ? `AND state = '${state}'` : ''} LIMIT 1`;
    return this.all(sql, id).length > 0;
  }

  placeOf({ placeId }: Pick<PlacedFile, 'placeId'>): Place | undefined {
    return this.all<Place>('SELECT * FROM places WHERE id = ?', placeId)[0];
  }

  /** The one that was begun last. */
  folderOf(transferId: string): Place | undefined {
    const sql = `SELECT * FROM places WHERE transferId = ? AND kind != 'loose' ORDER BY rowid DESC LIMIT 1`;
    return this.all<Place>(sql, transferId)[0];
  }

  planOf({ id }: Place): string | undefined {
    return this.all<{ plan: string }>('SELECT plan FROM drafts WHERE placeId = ?', id)[0]?.plan;
  }

  /** `plan` is what is left to do once a draft's files are whole. */
  savePlace(place: Place, plan?: string): void {
    this.change(() => {
      this.statement(
        `INSERT INTO places VALUES (@id, @transferId, @kind, @path, @disk)
         ON CONFLICT DO UPDATE SET kind = @kind, path = @path`,
      ).run(place);
      this.statement('DELETE FROM drafts WHERE placeId = ?').run(place.id);
      if (plan !== undefined) this.statement('INSERT INTO drafts VALUES (?, ?)').run(place.id, plan);
    });
  }

  saveFiles(files: readonly PlacedFile[]): void {
    const sql =
      'REPLACE INTO files VALUES (@relativePath, @placeId, @inside, @modifiedAt, @executable, @state, @stamp)';
    this.change(() => files.forEach((file) => this.statement(sql).run(file)));
  }

  removeFile({ relativePath }: PlacedFile): void {
    this.change(() => this.statement('DELETE FROM files WHERE relativePath = ?').run(relativePath));
  }

  removePlace({ id }: Place): void {
    this.change(() => this.statement('DELETE FROM places WHERE id = ?').run(id));
    // The log would keep the names of what has been deleted.
    this.opened().pragma('wal_checkpoint(TRUNCATE)');
  }

  close(): void {
    this.isClosed = true;
    this.database?.close();
    this.database = undefined;
    this.statements.clear();
  }

  private all<Row>(sql: string, ...values: string[]): Row[] {
    return this.isUsed ? (this.statement(sql).all(...values) as Row[]) : [];
  }

  private change(run: () => unknown): void {
    try {
      this.opened().transaction(run)();
    } catch (error) {
      throw hasCode(error, 'SQLITE_FULL') ? new FerryError('disk-full.volume') : error;
    }
  }

  private statement(sql: string): Statement {
    const statement = this.statements.get(sql) ?? this.opened().prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private opened(): Database {
    if (this.database) return this.database;
    if (this.isClosed) throw new FerryError('closed.stopped');
    const database = new Sqlite(this.path, { nativeBinding: this.nativeBinding });
    try {
      // A commit survives a killed process without waiting for the disk. One lost to a power cut costs a download.
      database.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
        PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON`);
      const version = database.pragma('user_version', { simple: true }) as number;
      if (version > VERSION) throw new FerryError('unusable-profile.downloads-newer');
      if (version === 0) database.transaction(() => database.exec(SCHEMA))();
    } catch (error) {
      database.close();
      if (!hasCode(error, 'SQLITE_CORRUPT', 'SQLITE_NOTADB')) throw error;
      // It holds no file's bytes, so starting afresh loses only the way to them. Their cards then say so.
      renameSync(this.path, `${this.path}.damaged`);
      rmSync(`${this.path}-wal`, { force: true });
      return this.opened();
    }
    this.isUsed = true;
    return (this.database = database);
  }
}
