import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { hashText } from '../ids';

/** Of the two DTLS certificates on one connection. */
export interface Fingerprints {
  sender: string;
  receiver: string;
}

/** What two Ferry ends come to share on their first connection. */
export interface Pairing {
  /** Four words that differ at the two ends if anyone stands between them. */
  phrase: string;
  resumeKey: string;
}

/** 128 of them, none of which sounds like another. Their order is part of the protocol. */
const WORDS =
  `acorn anchor apple arrow badger bamboo banjo basket beacon berry bicycle blanket bottle bridge bucket butter
cabin cactus camel candle canyon carpet castle cherry chimney circus cloud cobra coffee comet copper crayon
daisy desert diamond dolphin donkey dragon drum eagle elbow engine falcon feather fiddle forest fossil fountain
garden garlic ginger giraffe glacier globe guitar hammer harbour helmet honey igloo island ivory jacket jaguar
jungle kettle kitten koala ladder lantern lemon lizard lobster magnet mango marble meadow mirror monkey muffin
napkin needle noodle ocean olive onion orange orbit otter oyster panda parrot peanut pencil pepper piano
pillow pirate planet pumpkin puzzle rabbit rainbow ribbon river robot rocket saddle salmon shadow spider spoon
temple thunder tiger tomato tractor trumpet tulip turtle umbrella valley velvet violin walnut whistle window zebra`.split(
    /\s/,
  );
const PHRASE_WORDS = 4;

function derive(key: string, ...context: (string | number)[]): Uint8Array {
  return hmac(sha256, hexToBytes(key), utf8ToBytes(JSON.stringify(context)));
}

/**
 * The sender is bound to its nonce before it sees the receiver's, and shows it only after. Without that, someone in
 * the middle could try certificates until two phrases this short agreed.
 */
export function commitmentTo(nonce: string): string {
  return hashText(`ferry/1/code-commitment:${nonce}`);
}

export function pair(senderNonce: string, receiverNonce: string, { sender, receiver }: Fingerprints): Pairing {
  const secret = senderNonce + receiverNonce;
  const choices = derive(secret, 'ferry/1/code-phrase', sender, receiver).subarray(0, PHRASE_WORDS);
  return {
    phrase: [...choices].map((byte) => WORDS[byte % WORDS.length]).join(' '),
    resumeKey: bytesToHex(derive(secret, 'ferry/1/code-resume', sender, receiver)),
  };
}

/** Shows that an end of a new connection is the one that paired. It is of no use on any other connection. */
export function resumeProof({ resumeKey }: Pairing, role: keyof Fingerprints, on: Fingerprints): string {
  return bytesToHex(derive(resumeKey, role, on.sender, on.receiver));
}
