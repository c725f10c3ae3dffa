import { sha256 } from '@noble/hashes/sha2.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import assert from 'node:assert/strict';
import wire from '../fixtures/v1/wire.json';
import { formatDescription, type Description } from '../shared-kernel/description/description';
import { decodeText, formatLink, readDescription } from '../shared-kernel/description/description-text';
import { treeIn } from '../shared-kernel/description/ferry-description';
import { isCode, parseCode } from '../shared-kernel/dgdtp/transfer-code';
import { formatInvite, parseInvite } from '../shared-kernel/addresses/invite';
import { safeFileName } from '../shared-kernel/files/safe-file-name';
import { parseServerAddress } from '../shared-kernel/addresses/server-address';
import { TextJoiner, toTextFrames } from '../shared-kernel/wire/text-frames';
import { mutateJson, mutateText, pick, type Random } from './mutations';
import { target, type Target } from './run-target';

function mutationsOf(...samples: string[]): (random: Random) => string {
  return (random) => mutateText(random, pick(random, samples));
}

/** Refusing what Ferry itself wrote is a failure, so the second reading may not throw at all. */
function roundTrip<T>(parse: (text: string) => T, format: (value: T) => string): (text: string) => boolean {
  return (text) => {
    const value = parse(text);
    assert.doesNotThrow(() => assert.deepEqual(parse(format(value)), value));
    return true;
  };
}

/** With a correct checksum, so that the changed details are read. */
function forgedInvite(random: Random): string {
  const details = { name: 'Harbour', servers: ['https://ferry.example.org'], relays: ['https://relay.example.org'] };
  const json = utf8ToBytes(mutateJson(random, JSON.stringify(details)));
  const body = Buffer.concat([Buffer.of(1, json.length >> 8, json.length & 255), Buffer.alloc(32), json]);
  return `#join=${Buffer.concat([body, sha256(body).subarray(0, 4)]).toString('base64url')}`;
}

function descriptionCheck(format: (description: Description) => string): (text: string) => boolean {
  const read = (text: string): Description => readDescription(decodeText(utf8ToBytes(text)));
  return (text) => roundTrip(read, format)(text) && treeIn(read(text)).places.length > 0;
}

export const textTargets: Record<string, Target> = {
  'text-frames': target({
    invariant: 'Any text survives framing and UTF-8, whatever frame came before the last one ended.',
    generate: (random) => mutateText(random, '港😀a'.repeat(random(12_000))),
    check(text, random) {
      const joiner = new TextJoiner();
      for (const frame of [mutateText(random, '+stray'), '.']) joiner.push(frame);
      const joined = toTextFrames(text).map((frame) => joiner.push(Buffer.from(frame).toString()));
      assert.equal(joined.at(-1), Buffer.from(text).toString());
      return true;
    },
  }),
  invite: target({
    invariant: 'An invite that is read can be passed on.',
    generate: (random) => (random(2) ? forgedInvite(random) : mutateText(random, `Join: <${wire.invite}>.`)),
    check: roundTrip(parseInvite, formatInvite),
  }),
  'server-address': target({
    invariant: 'The form that is kept is read as itself.',
    generate: mutationsOf('ferry.example.org/', 'wss://ferry.example.org/a/ws', '[::1]:8080', '192.0.2.1:80'),
    check: roundTrip(parseServerAddress, String),
  }),
  'transfer-code': target({
    invariant: 'What is read is a code, and servers in the form that is kept.',
    generate: mutationsOf(...wire.codeLinks, 'kqtw – 4821', 'https://ferry.example.org/p2p/KQTW-4821'),
    check(text) {
      const link = parseCode(text);
      assert.ok(isCode(link.code));
      assert.doesNotThrow(() => assert.deepEqual(link.servers.map(parseServerAddress), link.servers));
      return true;
    },
  }),
  description: target({
    invariant: 'A description that is read is the same once written and read again.',
    generate: mutationsOf(wire.description),
    check: descriptionCheck(formatDescription),
  }),
  'share-link': target({
    invariant: 'A link that is read is the same once written and read again.',
    generate: mutationsOf(wire.shareLink, `Here: <${wire.shareLink}>. Regards`),
    check: descriptionCheck((description) => formatLink('https://relay.example.org', description)),
  }),
  'file-name': target({
    invariant: 'A saved name is one short, legal path segment.',
    generate: mutationsOf('report.tar.gz', 'AUX.txt', '..', `${'港'.repeat(84)}.txt`),
    check(name) {
      const safe = safeFileName(name.slice(0, 1024));
      assert.ok(safe !== '' && Buffer.byteLength(safe) <= 255);
      assert.doesNotMatch(safe, /[<>:"/\\|?*\p{Cc}\p{Bidi_Control}]|[. ]$|^aux(\.|$)/iu);
      return true;
    },
  }),
};
