import { open } from 'node:fs/promises';
import Sqlite, { type Database, type Statement } from 'better-sqlite3';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../shared-kernel/ids';
import { closing } from '../../../shared-kernel/store/volume-io';
import { volumeFile } from '../disk-volume';

/** Where a chunk lies. */
export interface Place {
  pack: string;
  start: number;
  length: number;
}
export interface Chunk extends Place {
  hash: Buffer;
}
export interface IndexedFile {
  id: number;
  size: number;
  family: string | null;
}

const VERSION = 1;

// An entry is one position in one file. A chunk becomes garbage when its last entry goes, or when it moves.
const SCHEMA = `
  CREATE TABLE files (id INTEGER PRIMARY KEY AUTOINCREMENT, path TEXT NOT NULL UNIQUE, size INTEGER NOT NULL, family TEXT);
  CREATE TABLE chunks (id INTEGER PRIMARY KEY, hash BLOB NOT NULL UNIQUE, pack TEXT NOT NULL, start INTEGER NOT NULL,
    length INTEGER NOT NULL);
  CREATE TABLE entries (file INTEGER NOT NULL REFERENCES files ON DELETE CASCADE, position INTEGER NOT NULL,
    chunk INTEGER NOT NULL, PRIMARY KEY (file, position)) WITHOUT ROWID;
  CREATE TABLE garbage (pack TEXT NOT NULL, start INTEGER NOT NULL, length INTEGER NOT NULL,
    PRIMARY KEY (pack, start)) WITHOUT ROWID;
  CREATE INDEX chunks_by_pack ON chunks (pack);
  CREATE INDEX entries_by_chunk ON entries (chunk);
  CREATE TRIGGER entry_removed AFTER DELETE ON entries BEGIN
    DELETE FROM chunks WHERE id = old.chunk AND NOT EXISTS (SELECT 1 FROM entries WHERE chunk = old.chunk); END;
  CREATE TRIGGER entry_changed AFTER UPDATE ON entries BEGIN
    DELETE FROM chunks WHERE id = old.chunk AND NOT EXISTS (SELECT 1 FROM entries WHERE chunk = old.chunk); END;
  CREATE TRIGGER chunk_removed AFTER DELETE ON chunks BEGIN
    INSERT OR IGNORE INTO garbage VALUES (old.pack, old.start, old.length); END;
  CREATE TRIGGER chunk_moved AFTER UPDATE ON chunks BEGIN
    INSERT OR IGNORE INTO garbage VALUES (old.pack, old.start, old.length); END;
  PRAGMA user_version = ${VERSION};`;

/** `0` is the character after `/`, so this is everything in the folder. */
const UNDER = `(path > @path || '/' AND path < @path || '0')`;

function explained(error: unknown): unknown {
  const { code = '' } = error as { code?: string };
  if (code === 'SQLITE_FULL') return new FerryError('disk-full.volume');
  if (!/^SQLITE_(CORRUPT|NOTADB|CANTOPEN)/.test(code)) return error;
  return new FerryError('damaged-profile.vault-index');
}

/** Which chunks make up which files, and where they lie. It holds no secret, so files can be deleted while locked. */
export class VaultIndex {
  private readonly database: Database;
  private readonly statements = new Map<string, Statement>();
  private readonly atomically: (change: () => unknown) => unknown;

  constructor(
    private readonly path: string,
    options: { fileMustExist: boolean; nativeBinding?: string },
  ) {
    try {
      const database = (this.database = new Sqlite(path, options));
      // A commit then survives a killed process without waiting for the disk; `flush` is for power cuts.
      database.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
        PRAGMA wal_autocheckpoint = 4000; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY`);
      this.atomically = database.transaction((change: () => unknown) => change());
      const version = database.pragma('user_version', { simple: true }) as number;
      if (version === 0) this.change(() => database.exec(SCHEMA));
      if (version > VERSION) {
        database.close();
        throw new FerryError('newer-profile.vault');
      }
    } catch (error) {
      throw explained(error);
    }
  }

  file(path: string): IndexedFile | undefined {
    return this.sql('SELECT id, size, family FROM files WHERE path = ?').get(path) as IndexedFile | undefined;
  }

  sizeOf(file: number): number | undefined {
    return this.sql('SELECT size FROM files WHERE id = ?').pluck().get(file) as number | undefined;
  }

  /** Steps over each subfolder, so the cost does not depend on what those hold. */
  names(folder: string): string[] {
    const first = this.sql('SELECT min(path) FROM files WHERE path >= ? AND path < ?').pluck();
    const names: string[] = [];
    for (let from = `${folder}/`, path; (path = first.get(from, `${folder}0`) as string | null);) {
      const [name = '', ...inside] = path.slice(folder.length + 1).split('/');
      names.push(name);
      from = `${folder}/${name}${inside.length > 0 ? '0' : ' '}`;
    }
    return names;
  }

  /** Gives the id of the file, which is made if need be. */
  create(path: string): number {
    const insert = this.sql('INSERT INTO files (path, size) VALUES (?, 0)');
    return this.file(path)?.id ?? Number(this.change(() => insert.run(path)).lastInsertRowid);
  }

  rename(from: string, to: string): void {
    this.change(() => {
      if (!this.file(from)) throw new FerryError('lost.vault-file');
      this.remove(to);
      this.sql('UPDATE files SET path = ? WHERE path = ?').run(to, from);
    });
  }

  /** Gives whether there was anything to remove. */
  remove(path: string): boolean {
    return this.change(() => this.sql(`DELETE FROM files WHERE path = @path OR ${UNDER}`).run({ path })).changes > 0;
  }

  /** `to` keeps its id, so that whoever is reading it can go on. */
  link(from: IndexedFile, to: string): void {
    this.change(() => {
      const ids = { from: from.id, to: this.create(to) };
      this.sql('DELETE FROM entries WHERE file = ?').run(ids.to);
      this.sql('INSERT INTO entries SELECT @to, position, chunk FROM entries WHERE file = @from').run(ids);
      const shared = { ...ids, size: from.size, family: from.family ?? randomHex(8) };
      this.sql('UPDATE files SET size = @size, family = @family WHERE id IN (@from, @to)').run(shared);
    });
  }

  shorten({ id, family }: IndexedFile, size: number, entries: number): void {
    this.change(() => {
      this.sql('DELETE FROM entries WHERE file = ? AND position >= ?').run(id, entries);
      this.sql('UPDATE files SET size = ?, family = ? WHERE id = ?').run(size, family, id);
    });
  }

  chunk(hash: Buffer): Chunk | undefined {
    return this.sql('SELECT * FROM chunks WHERE hash = ?').get(hash) as Chunk | undefined;
  }

  chunkAt(file: number, position: number): Chunk | undefined {
    const query = 'SELECT chunks.* FROM entries JOIN chunks ON chunks.id = chunk WHERE file = ? AND position = ?';
    return this.sql(query).get(file, position) as Chunk | undefined;
  }

  /** Points an entry at a chunk. `place` is where that has just been written, if it was not there already. */
  setEntry(entry: { file: number; position: number; end: number; hash: Buffer }, place?: Place): void {
    this.change(() => {
      const file = this.sql('UPDATE files SET size = max(size, @end), family = NULL WHERE id = @file').run(entry);
      if (file.changes === 0) return place && this.discard(place);
      if (place) {
        this.sql(
          `INSERT INTO chunks (hash, pack, start, length) VALUES (@hash, @pack, @start, @length)
          ON CONFLICT DO UPDATE SET pack = @pack, start = @start, length = @length`,
        ).run({ ...place, hash: entry.hash });
      }
      this.sql(
        `INSERT INTO entries SELECT @file, @position, id FROM chunks WHERE hash = @hash
        ON CONFLICT DO UPDATE SET chunk = excluded.chunk`,
      ).run(entry);
    });
  }

  /** Notes that a chunk has been copied to `place`, unless it has gone or moved since it was read. */
  move({ hash, pack: from }: Chunk, place: Place): void {
    this.change(() => {
      const query =
        'UPDATE chunks SET pack = @pack, start = @start, length = @length WHERE hash = @hash AND pack = @from';
      if (this.sql(query).run({ ...place, hash, from }).changes === 0) this.discard(place);
    });
  }

  chunksIn(pack: string): Chunk[] {
    return this.sql('SELECT * FROM chunks WHERE pack = ? ORDER BY start').all(pack) as Chunk[];
  }

  /** Where the last chunk in a pack ends; 0 if it has none. */
  endOf(pack: string): number {
    return this.sql('SELECT coalesce(max(start + length), 0) FROM chunks WHERE pack = ?').pluck().get(pack) as number;
  }

  packsWithGarbage(): string[] {
    return this.sql('SELECT DISTINCT pack FROM garbage').pluck().all() as string[];
  }

  garbageIn(pack: string): Place[] {
    return this.sql('SELECT * FROM garbage WHERE pack = ?').all(pack) as Place[];
  }

  discard(place: Place): void {
    this.change(() => this.sql('INSERT OR IGNORE INTO garbage VALUES (@pack, @start, @length)').run(place));
  }

  forgetGarbage(places: readonly Place[]): void {
    const statement = this.sql('DELETE FROM garbage WHERE pack = @pack AND start = @start');
    this.change(() => places.forEach((place) => statement.run(place)));
  }

  /** What `synchronous = FULL` would do at each commit, but only when asked, and off this thread. */
  async flush(): Promise<void> {
    await closing(volumeFile(await open(`${this.path}-wal`, 'r+')), (log) => log.flush());
  }

  /** What was deleted would otherwise stay readable in the write-ahead log. */
  emptyLog(): void {
    this.database.pragma('wal_checkpoint(TRUNCATE)');
  }

  close(): void {
    this.database.close();
  }

  private change<T>(change: () => T): T {
    try {
      return this.atomically(change) as T;
    } catch (error) {
      throw explained(error);
    }
  }

  private sql(text: string): Statement {
    const statement = this.statements.get(text) ?? this.database.prepare(text);
    this.statements.set(text, statement);
    return statement;
  }
}
