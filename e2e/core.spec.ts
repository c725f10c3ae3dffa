import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import path from 'node:path';
import { desktopCommand } from './support/desktop';
import { KiB, MiB } from './support/files';
import { writeNoiseImage } from './support/noise-image';
import { expect, expectSameBytes, query, storedPath, test } from './support/people';
import { meet } from './support/person';
import { deleteConversation } from './support/stored-bytes';

const PIECE = 256 * KiB;

function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(!!socket.destroy())).on('error', () => resolve(false));
  });
}

test('two desktops with no server chat and send files, and have it all after a restart', async ({
  desktop,
  reopen,
  scratch,
  randomFile,
}) => {
  let [ana, ben] = await Promise.all(['Ana', 'Ben'].map((name) => desktop(name, { server: undefined })));
  const invite = await meet(ana, ben);

  await test.step('text goes both ways', async () => {
    await ana.say('Are you there?');
    await expect(ben.message('Are you there?')).toBeVisible();
    await ben.say('I am.');
    await expect(ana.message('I am.')).toBeVisible();
  });

  const photo = await writeNoiseImage(scratch.path('photo.png'), 400);
  await test.step('a small image arrives and shows by itself', async () => {
    await ana.send(photo);
    await expectSameBytes(ben, photo);
    await expect(ben.card('photo.png').getByAltText('photo.png')).toHaveJSProperty('naturalWidth', 400);
  });

  const waiting = [await writeNoiseImage(scratch.path('poster.png'), 1900), await randomFile('report.pdf', 3 * MiB)];
  await test.step('a document and an image over 10 MiB wait for a click', async () => {
    await ana.send(...waiting);
    await ana.say('Two for you.');
    await expect(ben.message('Two for you.')).toBeVisible();
    for (const file of waiting) await ben.expectStatus(path.basename(file), 'offered');
    expect(ben.storedFiles()).toEqual([storedPath(ben, 'photo.png')]);
    for (const file of waiting) {
      await ben.download(path.basename(file));
      await expectSameBytes(ben, file);
    }
  });

  const sizes = [0, 1, PIECE - 1, PIECE, PIECE + 1, 2 * PIECE];
  const edges = await Promise.all(sizes.map((size) => randomFile(`${size}-bytes.bin`, size)));
  await test.step('empty files and sizes around a piece boundary arrive', async () => {
    await ben.send(...edges);
    for (const file of edges) {
      await ana.download(path.basename(file));
      await expectSameBytes(ana, file);
    }
  });

  await test.step('after both restart, the rows and files are at the documented paths', async () => {
    await Promise.all([ana.client.quit(), ben.client.quit()]);
    [ana, ben] = await Promise.all([reopen(ana), reopen(ben)]);
    for (const person of [ana, ben]) {
      await expectSameBytes(person, edges[5]);
      const rows = query(person, 'SELECT * FROM attachments');
      expect(rows.map(({ state }) => state)).toEqual(Array(9).fill('complete'));
      for (const { id, roomId, bucket, name, relativePath } of rows) {
        expect(bucket).toBe(String(name).endsWith('.png') ? 'image' : 'files');
        expect(relativePath).toBe(`server/${roomId}/${bucket}/${id}${path.extname(String(name))}`);
      }
      expect(person.storedFiles().sort()).toEqual(
        rows.map((row) => path.join(person.client.profile, String(row.relativePath))).sort(),
      );
      await expect(person.message('Two for you.')).toBeVisible();
      expect(query(person, 'SELECT id FROM messages')).toHaveLength(6);
    }
  });

  await test.step('the host has kept its port, and closes it when it hosts no room', async () => {
    await ben.seesOnline(1);
    expect(await ana.inviteLink()).toBe(invite);
    const port = Number(new URL(invite).port);
    expect(await isListening(port)).toBe(true);
    expect(existsSync(path.join(ben.client.profile, 'hosting.json'))).toBe(false);
    await ana.leaveRoom();
    await expect.poll(() => isListening(port)).toBe(false);
  });

  await test.step('a host who deleted the room hosts it again from its invite, quoted by a mail program', async () => {
    await deleteConversation(ana);
    await ana.join(invite.replace(/.{40}/g, '$&\n> '));
    await ana.seesOnline(1);
    await expect(ana.card(path.basename(edges[5]))).toBeVisible();
  });
});

test('the page is confined, and a profile has one instance', async ({ desktop, scratch, randomFile }) => {
  const ana = await desktop('Ana');
  const { page, client } = ana;
  const secret = await randomFile('secret.txt', 100);

  expect(await page.evaluate(() => ['require', 'process', 'Buffer'].filter((name) => name in window))).toEqual([]);
  const ranInline = await page.evaluate(() => {
    document.body.append(Object.assign(document.createElement('script'), { textContent: 'window.ran = true' }));
    return 'ran' in window;
  });
  expect(ranInline).toBe(false);
  expect(await page.evaluate(() => Notification.requestPermission())).toBe('denied');
  expect(
    await page.evaluate(
      () =>
        navigator.geolocation &&
        new Promise((resolve) =>
          navigator.geolocation.getCurrentPosition(resolve, (error) => resolve(error.code === error.PERMISSION_DENIED)),
        ),
    ),
  ).toBe(true);
  expect(await page.evaluate(() => window.open('about:blank'))).toBeNull();

  await test.step('file calls are checked, and reach nothing outside the attachment folders', async () => {
    const answers = await page.evaluate(async (outside) => {
      const ports = await new Promise((resolve) => {
        addEventListener('message', (event) => resolve(event.ports));
        window.ferryDesktop.requestPorts();
      });
      const call = (name, input) =>
        new Promise((resolve) => {
          ports[1].onmessage = ({ data }) =>
            data.kind !== 'event' && resolve(data.problem?.code.split('.')[0] ?? 'done');
          ports[1].postMessage({ id: 1, name, input });
        });
      const [id, bytes] = ['a'.repeat(32), new Uint8Array(1)];
      const inside = `server/${id}/files/${id}`;
      return [
        await call('write-file', { relativePath: inside, bytes }),
        await call('write-file', { relativePath: '../escaped', bytes }),
        await call('write-file', { relativePath: `${inside}/../../../../../escaped`, bytes }),
        await call('delete-file', { relativePath: 'ferry.sqlite' }),
        await call('read-file-chunk', {
          file: { relativePath: outside, size: 100, root: id + id },
          offset: 0,
          length: 100,
        }),
        await call('constructor', {}),
        await call('import-file', { relativePath: inside, grant: { path: outside, proof: id + id } }),
      ];
    }, secret);
    expect(answers).toEqual(['done', ...Array(5).fill('invalid-call'), 'not-granted']);
    expect(existsSync(scratch.path('escaped'))).toBe(false);
  });

  await test.step('it can not be navigated away', async () => {
    const prevented = client.app.evaluate(({ BrowserWindow }) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      return new Promise((resolve) =>
        webContents.once('will-frame-navigate', (event) => resolve(event.defaultPrevented)),
      );
    });
    await client.app.evaluate(
      ({ BrowserWindow }) =>
        void BrowserWindow.getAllWindows()[0].webContents.executeJavaScript('location.href = "http://127.0.0.1:9/"'),
    );
    expect(await prevented).toBe(true);
  });

  const [program, ...args] = desktopCommand({ profile: client.profile });
  expect(spawnSync(program, args, { timeout: 30_000 }).status).toBe(0);
  expect(client.pids()).not.toEqual([]);
});
