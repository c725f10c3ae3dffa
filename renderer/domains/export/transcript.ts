import type { PeerId } from '../../../shared-kernel/ids';

/** The shape of `conversation.json`. Later versions only add fields, or else raise `version`. */
export interface Transcript {
  format: 'ferry-conversation';
  version: 1;
  exportedAt: string;
  conversation: { id: string; kind: 'room' | 'direct'; title: string };
  people: { id: PeerId; name: string; fingerprint: string }[];
  /** Oldest first. */
  messages: TranscriptMessage[];
}

export interface TranscriptMessage {
  id: string;
  author: PeerId;
  /** ISO 8601, in UTC. */
  time: string;
  text: string;
  replyTo?: string;
  edited: boolean;
  deleted: boolean;
  reactions: { emoji: string; authors: PeerId[] }[];
  /** The name of the folder that `files` were sent as. */
  folder?: string;
  files: TranscriptFile[];
}

export interface TranscriptFile {
  /** The name and the folders as they were sent. */
  name: string;
  folder: string[];
  size: number;
  mimeType: string;
  root: string;
  /** Where it is in the export, from the folder of `conversation.json`. Null if it was not on this computer. */
  path: string | null;
}

/** In parts, one message to a line: a long history may not fit in one string. */
export function* transcriptJson({ messages, ...head }: Transcript): Generator<string> {
  yield `${JSON.stringify(head).slice(0, -1)},"messages":[`;
  for (const [index, message] of messages.entries()) yield `${index > 0 ? ',' : ''}\n${JSON.stringify(message)}`;
  yield '\n]}\n';
}
