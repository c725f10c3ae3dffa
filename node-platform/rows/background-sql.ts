import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { DataSource } from 'typeorm';

export type Statement = [sql: string, ...parameters: string[]];

const PROGRAM = `
  const { parentPort, workerData: { driver, file, nativeBinding, statements } } = require('node:worker_threads');
  let database;
  try {
    database = new (require(driver))(file, { nativeBinding, fileMustExist: true });
    for (const [sql, ...parameters] of statements) {
      if (parameters.length > 0) database.prepare(sql).run(parameters);
      else database.exec(sql);
    }
  } catch ({ code, message }) {
    parentPort.postMessage({ code, message });
  } finally {
    database?.close();
  }`;

/**
 * Runs statements whose cost grows with the profile on a thread and a connection of their own. Call it in the
 * database's turn, so that other calls wait without blocking. A transaction that a failure leaves open is rolled back.
 */
export async function runInBackground(database: DataSource, statements: readonly Statement[]): Promise<void> {
  const { database: file, nativeBinding } = database.options as { database: string; nativeBinding?: string };
  const driver = createRequire(import.meta.url).resolve('better-sqlite3');
  const worker = new Worker(PROGRAM, { eval: true, workerData: { driver, file, nativeBinding, statements } });
  let failure: { code?: string; message: string } | undefined;
  worker.on('message', (message: typeof failure) => (failure = message));
  await once(worker, 'exit');
  if (failure) throw Object.assign(new Error(failure.message), { code: failure.code });
}
