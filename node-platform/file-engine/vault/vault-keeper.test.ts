import { existsSync, writeFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import type { Attachment, Conversation, Message } from '../../../shared-kernel/records';
import { fails, noise, sameBytes } from '../../../shared-kernel/store/testing/store-rig';
import { openRecords } from '../../rows/cqrs/records';
import { engineRig, holds } from '../testing/engine-rig';
import { keyFilePath, vaultFolder } from './key-file';
import { VaultKeeper, type Keyring } from './vault-keeper';

const ON = { on: true, passphrase: 'correct horsé', randomIvs: false, remember: false };
const THUMBNAIL = 'c2VjcmV0IHBpY3R1cmU=';
const [conversationId, logId] = ['c'.repeat(32), 'log'];

/** Stands in for the system's. It opens only what a keyring of the same name has protected. */
const keyringNamed = (name: string): Keyring => ({
  isReal: () => name !== '',
  protect: (secret) => Buffer.from(name + [...secret].reverse().join('')),
  reveal(sealed) {
    if (!sealed.toString().startsWith(name)) throw new Error('Not mine');
    return [...sealed.toString().slice(name.length)].reverse().join('');
  },
});

async function launch(profile?: string, keyring = '') {
  const engine = engineRig(profile);
  const { records, previews, close } = openRecords(engine.profile);
  let closing: Promise<unknown> | undefined;
  const quit = () => (closing ??= engine.vault.close().then(close));
  onTestFinished(async () => void (await quit()));
  const { api } = new VaultKeeper({
    profileDir: engine.profile,
    engine: engine.vault.api,
    previews,
    keyring: keyringNamed(keyring),
  });
  const settled = () =>
    expect.poll(async () => (await api['get-vault-status']()).moving, { timeout: 20_000 }).toBeUndefined();

  async function receive(seq: number, thumbnail?: string) {
    const id = `${seq}`.padStart(32, '0');
    const preview = { width: 1, height: 1, thumbnail };
    // Spaces, as another program might write it: it must come back byte for byte.
    const content = JSON.stringify({ text: 'hi', files: [{ preview }] }, null, 1);
    const names = { name: 'a.png', mimeType: '', bucket: 'image', relativePath: '', root: '', uploaderPeerId: '' };
    const numbers = { size: 1, createdAt: 0, position: 0 };
    await records['commit-events']({
      conversation: { id: conversationId } as Conversation,
      events: [{ conversationId, logId, seq, subject: id, event: { head: '', signature: '', content } }],
      messages: [{ message: { id, conversationId, order: id, files: [{ preview }] } as Message, searchText: '' }],
      attachments: [
        {
          id,
          messageId: id,
          conversationId,
          roomId: null,
          folder: [],
          preview,
          state: 'offered',
          ...names,
          ...numbers,
        } as Attachment,
      ],
    });
    return content;
  }
  const history = async () =>
    (await records['get-events']({ conversationId, logId, after: 0, limit: 9 })).map(({ event }) => event.content);
  const thumbnails = async () => (await records['get-all-attachments']({})).map(({ preview }) => preview?.thumbnail);
  return { ...engine, api, records, quit, settled, receive, history, thumbnails, status: await api['start-vault']() };
}

it('seals previews, also those that come while it is locked, and gives them back as they were signed', async () => {
  const first = await launch();
  const { profile } = first;
  const signed = [await first.receive(1), await first.receive(2, THUMBNAIL)];
  const file = await first.rig.add(noise(99));
  expect(holds(profile, THUMBNAIL)).toBe(true);
  await fails('weak-passphrase', first.api['change-vault']({ ...ON, passphrase: 'short' }));
  await first.api['change-vault'](ON);
  await first.settled();
  expect([holds(profile, THUMBNAIL), holds(profile, noise(99))]).toEqual([false, false]);
  await first.quit();

  const app = await launch(profile);
  expect(app.status.state).toBe('locked');
  signed.push(await app.receive(3, THUMBNAIL));
  await app.records['save-attachment']({ attachments: await app.records['get-all-attachments']({}) });
  expect([holds(profile, THUMBNAIL), await app.history()]).toEqual([false, signed.slice(0, 1)]);
  await fails('wrong-passphrase', app.api['unlock-vault']({ passphrase: 'correct horse' }));
  await fails('locked', app.api['change-vault']({ ...ON, on: false, passphrase: '' }));
  await app.api['unlock-vault']({ passphrase: ON.passphrase.normalize('NFD') });
  const expectAllBack = async () => {
    expect([await app.history(), await app.thumbnails()]).toEqual([signed, [undefined, THUMBNAIL, THUMBNAIL]]);
    sameBytes(await app.rig.read(file), noise(99));
  };
  await expectAllBack();

  await app.api['change-vault']({ ...ON, on: false, passphrase: '' });
  await app.settled();
  expect([existsSync(vaultFolder(profile)), holds(profile, noise(99))]).toEqual([false, true]);
  await expectAllBack();
});

it('opens by the keyring, and by the latest passphrase once that is lost', async () => {
  const first = await launch(undefined, 'old');
  const file = await first.rig.add(noise(99));
  await first.api['change-vault']({ ...ON, remember: true });
  await first.api['change-vault']({ ...ON, remember: true, passphrase: 'a newer one' });
  await first.settled();
  await first.quit();
  const second = await launch(first.profile, 'old');
  expect(second.status).toMatchObject({ state: 'open', remembered: true });
  await second.quit();

  const third = await launch(first.profile, 'new');
  expect(third.status.state).toBe('locked');
  await fails('wrong-passphrase', third.api['unlock-vault'](ON));
  await third.api['unlock-vault']({ passphrase: 'a newer one' });
  sameBytes(await third.rig.read(file), noise(99));
});

it('remembers nothing without a real keyring, and refuses a key file that it can’t read', async () => {
  const app = await launch();
  expect(await app.api['change-vault']({ ...ON, remember: true })).toMatchObject({
    remembered: false,
    canRemember: false,
  });
  await app.settled();
  await app.quit();
  writeFileSync(keyFilePath(app.profile), '{"v":2}');
  await fails('damaged-profile', launch(app.profile));
});
