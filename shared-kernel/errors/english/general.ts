import type { Wording } from '../problem';

export const generalWording = {
  /** A fault in Ferry or beneath it. `detail` is the message of whatever was thrown. */
  unexpected: ({ detail }: { detail: string }) => detail,
  /** A sentence that version 1 stored, or that a peer or a server sent with no code. It is shown as it is. */
  verbatim: ({ text }: { text: string }) => text,
  'invalid-call.unknown': ({ name }: { name: string }) => `There is no operation named ${name}.`,
  'invalid-call.input': ({ name, detail }: { name: string; detail: string }) => `Invalid ${name}: ${detail}`,
  disconnected: () => 'A part of Ferry has stopped.',
  'closed.stopped': () => 'Ferry is closing.',
  'no-server': () => 'Name a server in Settings first.',
} satisfies Wording;
