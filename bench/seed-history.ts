import { createPrivateKey, generateKeyPairSync, sign } from 'node:crypto';
import { openRecords } from '../node-platform/rows/cqrs/records';
import { Conversations } from '../renderer/domains/chat/conversations';
import { EventLog } from '../renderer/domains/chat/event-log';
import { signEvent } from '../renderer/domains/chat/signed-events';
import { loadIdentity, type Identity } from '../renderer/domains/identity/identity';
import { Timers } from '../renderer/domains/runtime/timers';
import { randomHex } from '../shared-kernel/ids';
import { systemClock } from '../shared-kernel/scheduling/clock';

const BATCH = 200;

/** Signs with Node's Ed25519, which is many times faster than the app's. */
function quickAuthor(): Identity {
  const jwk = generateKeyPairSync('ed25519').privateKey.export({ format: 'jwk' });
  const key = createPrivateKey({ key: jwk, format: 'jwk' });
  const signText = (purpose: string, text: string): string =>
    sign(null, Buffer.from(`ferry/1/${purpose}\n${text}`), key).toString('hex');
  return { id: Buffer.from(jwk.x ?? '', 'base64url').toString('hex'), sign: signText } as Identity;
}

/** Gives a room in a closed profile this many signed messages, through the code that stores those from a peer. */
export async function seedHistory(profile: string, room: string, count: number): Promise<void> {
  const { records, close } = openRecords(profile);
  const timers = new Timers(systemClock);
  const conversations = new Conversations(records, await records['get-conversations'](), console.error, timers);
  const conversationId = conversations.all().find(({ name }) => name === room)?.id ?? '';
  const identity = await loadIdentity(records);
  const log = new EventLog({
    identity,
    records,
    conversations,
    isBlocked: () => false,
    discardFiles: async () => undefined,
    isConnected: () => false,
    present: () => ({ now: Date.now(), horizon: Date.now() }),
  });
  const author = quickAuthor();
  const start = Date.now() - count * 60_000;
  for (let done = 0; done < count; done += BATCH) {
    const events = Array.from({ length: Math.min(BATCH, count - done) }, (_, index) => {
      const seq = done + index + 1;
      const clock = start + seq * 60_000;
      const content = {
        text: `Message ${seq} of a long conversation${seq === count ? ', the last' : ''}`,
        sentAt: clock,
      };
      return signEvent(
        author,
        { conversationId, log: '00000000', seq, clock, nonce: randomHex(16) },
        { type: 'message', content },
      );
    });
    if ((await log.ingest(conversationId, events)) !== events.length) throw new Error('The history was refused.');
  }
  timers.stop();
  await close();
}

/** Makes a copied profile somebody else's. */
export async function giveNewIdentity(profile: string): Promise<void> {
  const { records, close } = openRecords(profile);
  await records['save-setting']({ key: 'identity', value: JSON.stringify({ v: 1, secretKey: randomHex(32) }) });
  await close();
}
