import { createHash } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import type { Page } from '@playwright/test';
import type { Surroundings } from '../renderer/infrastructure/surroundings';
import type { Picked } from '../renderer/shell/shell';
import { serveBarePage } from '../renderer/infrastructure/browser/testing/bare-page';
import { describeProblem } from '../shared-kernel/errors/describe';
import { MiB, sha256 } from './support/files';
import { expect, test } from './support/fixtures';
import { dropPaths } from './support/web-guest';

declare const opening: Promise<Surroundings>;

let site: Awaited<ReturnType<typeof serveBarePage>>;
test.beforeAll(async () => (site = await serveBarePage()));
test.afterAll(() => site.close());

const id = (number: number) => number.toString(16).padStart(32, '0');

/** Stores a file whose nth MiB is filled with n. */
async function storeFile(page: Page, number: number, mebibytes: number) {
  const file = await page.evaluate(
    async ({ relativePath, mebibytes }) => {
      const { api } = (await opening).store;
      for (let n = 0; n < mebibytes; n++) {
        await api[n ? 'append-file' : 'write-file']({ relativePath, bytes: new Uint8Array(2 ** 20).fill(n) });
      }
      return { relativePath, name: 'ré:sumé 報告.bin', ...(await api['seal-file']({ relativePath })) };
    },
    { relativePath: `server/${id(1)}/files/${id(number)}.bin`, mebibytes },
  );
  const hash = createHash('sha256');
  for (let n = 0; n < mebibytes; n++) hash.update(Buffer.alloc(MiB, n));
  return { ...file, hash: hash.digest('hex') };
}
type TestFile = Awaited<ReturnType<typeof storeFile>>;

function readAcrossMebibytes(page: Page, file: TestFile) {
  return page.evaluate(async (file) => {
    const url = await (await opening).shell.fileUrl(file);
    const response = await fetch(url, { headers: { range: `bytes=${2 ** 20 - 2}-${2 ** 20 + 1}` } });
    return [response.status, ...new Uint8Array(await response.arrayBuffer())];
  }, file);
}
const ACROSS = [206, 0, 0, 1, 1];

async function expectSaved(page: Page, file: TestFile) {
  const started = page.waitForEvent('download');
  expect(await page.evaluate(async (file) => (await opening).shell.saveFile(file), file)).toBe(true);
  const download = await started;
  expect(download.suggestedFilename()).toBe('ré_sumé 報告.bin');
  expect(await sha256(await download.path())).toBe(file.hash);
}

/** Starts a save that never ends by itself. `outcome` is its result, or its error's message. */
async function startEndlessSave(page: Page) {
  const started = page.waitForEvent('download');
  const save = await page.evaluateHandle(async () => {
    const { promise: failure, reject: fail } = Promise.withResolvers<void>();
    // The test may fail it while the writer is still writing, before anything waits for it.
    failure.catch(() => undefined);
    const outcome = (await opening).shell.saveStream('endless.zip', async (sink) => {
      const writer = sink.getWriter();
      for (let n = 0; n < 4; n++) await writer.write(new Uint8Array(2 ** 20));
      await Promise.race([failure, writer.closed]);
    });
    return { fail, outcome: outcome.catch((error: Error) => error.message) };
  });
  return { download: await started, save, outcome: () => save.evaluate(({ outcome }) => outcome) };
}

test('the service worker streams files, and no interrupted save looks complete', async ({ launchBrowser }) => {
  const { page, context } = await launchBrowser({ url: site.url });
  const devtools = await context.newCDPSession(page);
  await devtools.send('ServiceWorker.enable');
  const file = await storeFile(page, 1, 5);

  await test.step('ranges and saves, also after the worker is stopped and after a hard reload', async () => {
    expect(await readAcrossMebibytes(page, file)).toEqual(ACROSS);
    await expectSaved(page, file);
    await devtools.send('ServiceWorker.stopAllWorkers');
    expect(await readAcrossMebibytes(page, file)).toEqual(ACROSS);
    await Promise.all([page.waitForEvent('load'), devtools.send('Page.reload', { ignoreCache: true })]);
    expect(await page.evaluate(() => navigator.serviceWorker.controller)).toBeNull();
    expect(await readAcrossMebibytes(page, file)).toEqual(ACROSS);
    await expectSaved(page, file);
  });

  await test.step('the writer fails', async () => {
    const { download, save, outcome } = await startEndlessSave(page);
    await save.evaluate(({ fail }) => fail(new Error('A file is gone.')));
    expect(await outcome()).toBe('A file is gone.');
    expect(await download.failure()).not.toBeNull();
  });

  await test.step('the browser stops the worker', async () => {
    const { download, outcome } = await startEndlessSave(page);
    await devtools.send('ServiceWorker.stopAllWorkers');
    expect(await outcome()).toBe('save-failed.download-stopped');
    expect(await download.failure()).not.toBeNull();
  });

  await test.step('the person cancels', async () => {
    const { download, outcome } = await startEndlessSave(page);
    await download.cancel();
    expect(await outcome()).toBe(false);
  });

  await test.step('the page is reloaded', async () => {
    const { download } = await startEndlessSave(page);
    page.once('dialog', (dialog) => void dialog.accept());
    await page.reload();
    expect(await download.failure()).not.toBeNull();
    expect(await readAcrossMebibytes(page, file)).toEqual(ACROSS);
  });

  await test.step('without a service worker, small files are shown and saved from memory', async () => {
    await page.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, 'serviceWorker'));
    await page.reload();
    expect(await page.evaluate(async () => (await opening).shell.notices.join())).toContain('no service worker');
    expect(await readAcrossMebibytes(page, file)).toEqual(ACROSS);
    await expectSaved(page, file);
    expect(describeProblem(await saveAsIfHuge(page, file))).toContain("can't save more than 250 MiB");
  });
});

function saveAsIfHuge(page: Page, file: TestFile) {
  return page.evaluate(
    async (file) => (await opening).shell.saveFile({ ...file, size: 2 ** 30 }).catch((error) => error.problem),
    file,
  );
}

test('IndexedDB pages, searches and deletes, and is left alone when it is newer', async ({ launchBrowser }) => {
  const { page } = await launchBrowser({ url: site.url });
  const found = await page.evaluate(async () => {
    const { records } = await opening;
    const logId = 'log';
    for (const conversationId of ['a', 'b', 'c']) {
      const numbers = Array.from({ length: conversationId === 'b' ? 1100 : 5 }, (_, n) => n + 1);
      const rows = numbers.map((seq) => ({ id: `${conversationId}${seq}`, conversationId, seq }));
      const order = (seq: number) => `${seq}`.padStart(4, '0') + conversationId;
      // Not awaited: the queries below must see it all the same.
      void records['commit-events']({
        conversation: { id: conversationId },
        events: rows.map((row) => ({ ...row, logId, subject: row.id })),
        messages: rows.map((row) => ({
          message: { ...row, order: order(row.seq) },
          searchText: `第${row.seq}号 note`,
        })),
        attachments: rows.slice(0, 3).map((row) => ({ ...row, messageId: 'm', state: 'wanted', createdAt: -row.seq })),
      } as never);
    }
    const ids = async (rows: Promise<object[]>) => (await rows).map((row) => (row as { id: string }).id).join(' ');
    const conversationId = 'b';
    const found = {
      newest: await ids(records['get-messages']({ conversationId, limit: 2 })),
      before: await ids(records['get-messages']({ conversationId, before: '0010b', limit: 1 })),
      start: await ids(records['get-messages']({ conversationId, before: '0003b', limit: 50 })),
      after: await ids(records['get-messages']({ conversationId, after: '1098b', limit: 50 })),
      events: await ids(records['get-events']({ conversationId, logId, after: 8, limit: 3 })),
      about: await ids(records['get-events-about']({ conversationId, subjects: ['b7', 'a1'] })),
      search: await ids(records['search-messages']({ terms: ['第5号', 'no'], limit: 9 })),
      searchOne: await ids(records['search-messages']({ terms: ['99号'], conversationId, limit: 3 })),
      files: await ids(records['get-all-attachments']({ conversationId, state: 'wanted' })),
    };
    await records['delete-conversation']({ conversationId });
    const left = [
      records['get-conversations'](),
      records['get-messages']({ conversationId, limit: 9 }),
      records['get-events']({ conversationId, logId, after: 0, limit: 9 }),
      records['search-messages']({ terms: ['第1号'], limit: 9 }),
      records['get-all-attachments']({}),
    ];
    return { ...found, left: await Promise.all(left.map(ids)) };
  });
  expect(found).toEqual({
    newest: 'b1099 b1100',
    before: 'b9',
    start: 'b1 b2',
    after: 'b1099 b1100',
    events: 'b9 b10 b11',
    about: 'b7',
    search: 'c5 b5 a5',
    searchOne: 'b1099 b999 b899',
    files: 'b3 b2 b1',
    left: ['a c', '', '', 'c1 a1', 'a3 c3 a2 c2 a1 c1'],
  });

  await page.goto(`${site.url}service-worker.js`);
  await page.evaluate(() => new Promise((resolve) => (indexedDB.open('ferry', 99).onsuccess = () => resolve(0))));
  await page.goto(site.url);
  const refusal = await page.evaluate(() => opening.catch((error) => error.problem));
  expect(describeProblem(refusal)).toContain('saved by a newer version of Ferry');
  expect(await page.evaluate(() => indexedDB.databases())).toEqual([{ name: 'ferry', version: 99 }]);
});

test('a write past the quota is named as such, in IndexedDB and in OPFS', async ({ launchBrowser }) => {
  const { page, context } = await launchBrowser({ url: site.url });
  await page.evaluate(async () => void (await opening));
  const devtools = await context.newCDPSession(page);
  await devtools.send('Storage.overrideQuotaForOrigin', { origin: new URL(site.url).origin, quotaSize: 1 });
  const saving = page.evaluate(async () => (await opening).records['save-setting']({ key: 'settings', value: '{}' }));
  await expect(saving).rejects.toThrow('disk-full.browser');
  await expect(storeFile(page, 1, 1)).rejects.toThrow('disk-full.browser');
  expect(describeProblem({ code: 'disk-full.browser' })).toContain('has no room left');
});

test('folders keep their structure, in and out', async ({ launchBrowser, scratch }) => {
  const browser = await launchBrowser({ url: site.url });
  const { page } = browser;
  const many = Array.from({ length: 120 }, (_, n) => `many/${100 + n}.txt`);
  for (const folder of ['many', 'a/empty', Array(65).fill('d').join('/')]) {
    await mkdir(scratch.path('Trip', folder), { recursive: true });
  }
  const paths = ['top.txt', 'a/写真.txt', ...many];
  for (const file of paths) await writeFile(scratch.path('Trip', file), file);

  await test.step('a drop', async () => {
    const drop = await page.evaluateHandle(async () => {
      const { shell } = await opening;
      document.ondragover = (event) => event.preventDefault();
      const picked = new Promise<Picked>((resolve) => {
        document.ondrop = (event) => {
          event.preventDefault();
          resolve(shell.takeDrop(event.dataTransfer!));
        };
      });
      return { picked };
    });
    await dropPaths(browser, [scratch.path('Trip'), scratch.path('Trip/top.txt')]);
    const { files, folders } = await drop.evaluate(({ picked }) => picked);
    expect(files).toMatchObject([{ name: 'top.txt', size: 7 }]);
    expect(folders).toMatchObject([
      {
        name: 'Trip',
        emptyFolders: [['a', 'empty']],
        skipped: [{ reason: { code: 'skipped.too-deep', params: { limit: 64 } } }],
      },
    ]);
    expect(folders[0]?.files.map(({ folder, name }) => [...folder, name].join('/'))).toEqual(paths);
  });

  await test.step('saving twice into one place, and picking the result', async () => {
    const file = await storeFile(page, 1, 2);
    const picked = await page.evaluate(async (file) => {
      const { shell } = await opening;
      // No test can answer the system's folder dialog, so a folder in OPFS stands in for the one chosen.
      let chosen = await (await navigator.storage.getDirectory()).getDirectoryHandle('chosen', { create: true });
      Object.assign(window, { showDirectoryPicker: async () => chosen });
      const files = ['A?.txt', 'a?.txt'].map((name) => ({ ...file, name, folder: ['..'] }));
      for (let n = 0; n < 2; n++) await shell.saveFolder?.({ name: 'Trip', files, emptyFolders: [['x', 'y']] });
      chosen = await chosen.getDirectoryHandle('Trip (2)');
      return shell.pickFolder();
    }, file);
    expect(picked).toMatchObject({
      emptyFolders: [['x', 'y']],
      files: ['A_.txt', 'a_ (2).txt'].map((name) => ({ name, folder: ['file'], size: 2 * MiB })),
    });
  });

  await test.step('picking in a browser that has only the folder input', async () => {
    await page.evaluate(() => Reflect.deleteProperty(window, 'showDirectoryPicker'));
    const chosen = page.waitForEvent('filechooser').then((chooser) => chooser.setFiles(scratch.path('Trip')));
    const [picked] = await Promise.all([page.evaluate(async () => (await opening).shell.pickFolder()), chosen]);
    expect(picked?.name).toBe('Trip');
    expect(picked?.files.map(({ folder, name }) => [...folder, name].join('/'))).toEqual(paths);
  });
});
