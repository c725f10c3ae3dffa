import { BehaviorSubject } from 'rxjs';
import type { FileAnnounce } from '../../../../shared-kernel/chat/chat-events';
import type { PeerId } from '../../../../shared-kernel/ids';
import { MAX_COPIED_FILE_BYTES } from '../../../../shared-kernel/limits';
import type { Attachment, Conversation } from '../../../../shared-kernel/records';
import { MAX_EARLY_FILES, type EarlyMessage } from '../../../../shared-kernel/wire/early-messages';
import type { Network } from '../../network/network';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import type { Catalog } from '../catalog';
import type { OutgoingFile } from '../files';
import { describeOutgoing } from '../outgoing-announce';
import { earlyRows, unsignedOf, type Unsigned } from './unsigned';

/** A message that is signed sooner than this is never told of early. */
const PATIENCE_MS = { usual: 200, large: 30 };

export interface EarlySendingOptions {
  me: PeerId;
  network: Network;
  catalog: Catalog;
  findConversation(id: string): Conversation | undefined;
  /** A file can now be served that could not before. */
  onReady(file: Attachment): void;
  onWithdrawn(files: readonly Attachment[]): void;
  timers: Timers;
  log: Log;
}

export interface EarlyDraft extends Pick<EarlyMessage, 'nonce' | 'text' | 'replyTo' | 'folderName'> {
  conversation: Conversation;
  files: readonly OutgoingFile[];
  /** Runs before anyone is told. */
  introduce(): Promise<void>;
}

export interface EarlyOffer {
  /** One of its files is in the store. */
  taken: (file: FileAnnounce) => void;
  /** Call when the message has been signed, or never will be. */
  end: () => void;
}

function contentOf({ conversation, files, nonce, text, replyTo, folderName }: EarlyDraft): EarlyMessage {
  return {
    ...{ type: 'early-message', conversationId: conversation.id, nonce, text, replyTo, folderName },
    count: files.length,
    size: files.reduce((sum, { size }) => Math.min(sum + size, Number.MAX_SAFE_INTEGER), 0),
    files: files.length > MAX_EARLY_FILES ? [] : files.map((file) => describeOutgoing(file, files.length)),
  };
}

/**
 * Tells whoever is online of this person's messages while their files are being hashed, and lets those files be served
 * meanwhile. The attachment service owns it, for the peer's life.
 */
export class EarlySending {
  readonly messages$ = new BehaviorSubject<readonly Unsigned[]>([]);

  constructor(private readonly options: EarlySendingOptions) {
    options.network.linked$.subscribe((link) => {
      for (const { content } of this.messages$.value) {
        const conversation = options.findConversation(content.conversationId);
        if (conversation && options.network.belongs(link, conversation)) link.send(content);
      }
    });
  }

  offer(draft: EarlyDraft): EarlyOffer {
    const { me, network, timers, log } = this.options;
    const { conversation, nonce } = draft;
    const taken: FileAnnounce[] = [];
    let message: Unsigned | undefined;
    let ended = false;
    const tell = async (): Promise<void> => {
      await draft.introduce();
      if (ended) return;
      message = unsignedOf(me, contentOf(draft), timers.now(), 'sending');
      this.options.catalog.early.set(earlyRows(conversation, message));
      for (const file of taken.splice(0)) this.serve(file);
      this.messages$.next([...this.messages$.value, message]);
      network.broadcast(conversation, message.content);
    };
    const patienceMs = PATIENCE_MS[draft.files.some(({ size }) => size > MAX_COPIED_FILE_BYTES) ? 'large' : 'usual'];
    const cancel =
      draft.files.length > 0
        ? timers.after(patienceMs, () => void tell().catch((error: unknown) => log('Could not offer early', error)))
        : undefined;
    return {
      taken: (file) => (message ? this.serve(file) : void taken.push(file)),
      end: () => {
        ended = true;
        cancel?.();
        const rows = message && this.remove(message.id);
        if (!rows) return;
        this.options.onWithdrawn(rows);
        network.broadcast(conversation, { type: 'early-withdrawn', conversationId: conversation.id, nonce });
      },
    };
  }

  /** Gives its rows, or undefined if it is not being offered. */
  remove(messageId: string): Attachment[] | undefined {
    const others = this.messages$.value.filter(({ id }) => id !== messageId);
    if (others.length === this.messages$.value.length) return undefined;
    this.messages$.next(others);
    return this.options.catalog.early.remove(messageId);
  }

  private serve({ fileId, size, root }: FileAnnounce): void {
    const { early } = this.options.catalog;
    const offered = early.get(fileId);
    // One that has grown since it was picked is not the file that was offered.
    if (offered?.size !== size) return;
    const row = { ...offered, root };
    early.set([row]);
    this.options.onReady(row);
  }
}
