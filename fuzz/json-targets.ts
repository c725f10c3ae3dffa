import { utf8ToBytes } from '@noble/hashes/utils.js';
import assert from 'node:assert/strict';
import * as z from 'zod';
import wire from '../fixtures/v1/wire.json';
import { projectMessage, summaryOf } from '../renderer/domains/chat/message-projection';
import { headOf, readEvent, verifyEvent } from '../renderer/domains/chat/signed-events';
import { Identity } from '../renderer/domains/identity/identity';
import { signedEventSchema, type SignedEvent } from '../shared-kernel/chat/chat-events';
import { hashText } from '../shared-kernel/ids';
import { parseJson } from '../shared-kernel/json';
import { helloSchema, peerMessageSchema } from '../shared-kernel/wire/peer-messages';
import { messageSchema } from '../shared-kernel/records';
import { serverEnvelopeSchema } from '../shared-kernel/wire/signaling';
import { decodeProgress, encodeProgress } from '../shared-kernel/store/progress-note';
import { parseClientFrame } from '../signaling-server/client-frame';
import { mutateJson, pick, type Random } from './mutations';
import { target, type Target } from './run-target';

function schemaTarget(schema: z.ZodType, samples: string[]): Target {
  return target({
    invariant: 'What is accepted is the same once sent on.',
    generate: (random) => mutateJson(random, pick(random, samples)),
    check(text) {
      // Not through `parseJson`, which would hide a schema that throws.
      const value = schema.safeParse(parseJson(z.unknown(), text)).data;
      const sent = JSON.stringify(value);
      if (value) assert.equal(JSON.stringify(parseJson(schema, sent)), sent);
      return value !== undefined;
    },
  });
}

const author = new Identity('01'.repeat(32));
const EVENTS: SignedEvent[] = Object.values(wire.events);
const HISTORY = EVENTS.flatMap((event) => readEvent(event) ?? []);

/** What a member with a changed app could send: anything at all, properly signed. */
function resignedEvent(random: Random): SignedEvent {
  const event = pick(random, EVENTS);
  const content = event.content && random(3) ? mutateJson(random, event.content) : event.content;
  const honest = JSON.stringify({ ...headOf(event), contentHash: hashText(content ?? '') });
  const head = content === event.content ? mutateJson(random, honest) : honest;
  return { ...event, head, content, signature: author.sign('event', head) };
}

export const jsonTargets: Record<string, Target> = {
  hello: schemaTarget(helloSchema, [wire.hello]),
  'peer-message': schemaTarget(peerMessageSchema, wire.peerMessages),
  'server-envelope': schemaTarget(serverEnvelopeSchema, wire.serverEnvelopes),
  'client-envelope': target({
    invariant: 'The reason for a refusal fits in an error envelope.',
    generate: (random) => mutateJson(random, pick(random, wire.clientEnvelopes)),
    check(text) {
      const frame = parseClientFrame(text);
      if (frame.type !== 'malformed') return true;
      serverEnvelopeSchema.parse({ type: 'error', code: 'bad-frame', message: frame.why });
      return false;
    },
  }),
  'signed-event': target({
    invariant: 'An event that verifies gives a message that can be stored, and the same one wherever it arrives.',
    generate: resignedEvent,
    async check(received) {
      const signed = signedEventSchema.safeParse(received).data;
      const head = signed && headOf(signed);
      const event = head && (await verifyEvent(signed, head));
      if (!event) return false;
      const others = HISTORY.filter((other) => other.subject === event.subject && other.head.seq !== head.seq);
      const message = projectMessage([event, ...others], 2e12)?.message;
      assert.deepEqual(projectMessage([...others, event], 2e12)?.message, message);
      if (message) assert.ok([...summaryOf(messageSchema.parse(message))].length <= 120);
      return true;
    },
  }),
  'progress-note': target({
    invariant: 'A note that is read has sorted, separate ranges, and is the same once written again.',
    generate(random) {
      const [json = '', hash] = wire.progressNote.split('\n');
      const changed = mutateJson(random, json);
      return `${changed}\n${random(5) ? hashText(changed) : hash}\n`;
    },
    check(text) {
      const note = decodeProgress(utf8ToBytes(text));
      if (!note) return false;
      for (const ends of [note.flushed.flat(), note.written.flat()])
        assert.ok(ends.every((end, at) => end > (ends[at - 1] ?? -1)));
      assert.deepEqual(decodeProgress(encodeProgress(note)), note);
      return true;
    },
  }),
};
