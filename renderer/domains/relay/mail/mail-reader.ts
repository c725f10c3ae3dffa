import type { Heads, SignedEvent } from '../../../../shared-kernel/chat/chat-events';
import type { PeerId } from '../../../../shared-kernel/ids';
import { MAX_CHECKED_MAILBOXES, type MailboxState } from '../../../../shared-kernel/relay/protocol';
import type { Conversations } from '../../chat/conversations';
import type { EventLog } from '../../chat/event-log';
import { headOf, logIdOf } from '../../chat/signed-events';
import type { RelayEngine } from '../engine/engine-contract';
import { progressIn, type MailProgress } from './mail-progress';
import type { MailRoute } from './mail-routes';
import type { SavedTable } from '../saved-table';

const MAX_GAPS = 64;
/** A relay can't keep one check going for ever. The rest is read at the next. */
const MAX_READS_PER_CHECK = 200;

export interface MailReaderOptions {
  engine: RelayEngine;
  table: SavedTable<MailProgress>;
  conversations: Conversations;
  events: EventLog;
  acceptDirect(peerId: PeerId, conversationId: string): Promise<void>;
}

/** Goes back to the first letter that was passed over and can now be taken. */
function rewound(progress: MailProgress, heads: Heads): Pick<MailProgress, 'read' | 'gaps'> {
  const gaps = Object.entries(progress.gaps);
  const closed = gaps.filter(([logId, { seq }]) => (heads[logId] ?? 0) + 1 >= seq);
  return {
    read: Math.min(progress.read, ...closed.map(([, { position }]) => position - 1)),
    gaps: Object.fromEntries(gaps.filter((gap) => !closed.includes(gap))),
  };
}

/** Brings letters into the history, where they are checked like events from any peer. */
export class MailReader {
  constructor(private readonly options: MailReaderOptions) {}

  /** One request tells which of a relay's mailboxes have anything new. */
  async check(url: string, routes: readonly MailRoute[]): Promise<void> {
    for (let at = 0; at < routes.length; at += MAX_CHECKED_MAILBOXES) {
      const batch = routes.slice(at, at + MAX_CHECKED_MAILBOXES);
      const states = await this.options.engine.api['check-mail']({ url, secrets: batch.map(({ secret }) => secret) });
      for (const [index, route] of batch.entries()) if (states[index]) await this.read(route, states[index]);
    }
  }

  private async read(route: MailRoute, state: MailboxState): Promise<void> {
    const { engine, table, conversations } = this.options;
    const { id, url, secret, conversationId, peerId } = route;
    const known = table.get(id);
    // A direct conversation that was erased here comes back only when there is something new in it.
    const hasNews = state.last > (known?.epoch === state.epoch ? known.read : 0);
    if (peerId && hasNews && !conversations.find(conversationId))
      await this.options.acceptDirect(peerId, conversationId);
    const conversation = conversations.find(conversationId);
    if (!conversation || conversation.left) return;
    const progress = (): MailProgress => progressIn(table, id, conversation.log, state);
    let { read, gaps } = rewound(progress(), conversation.heads);
    for (let reads = 0; read < state.last && reads < MAX_READS_PER_CHECK; reads++) {
      const letters = await engine.api['read-mail']({ url, secret, after: read });
      gaps = await this.ingest(conversationId, letters, gaps);
      read = letters.length > 0 ? Math.max(read, ...letters.map(({ position }) => position)) : state.last;
      await table.set(id, { ...progress(), read, gaps });
    }
  }

  private async ingest(
    conversationId: string,
    letters: readonly { position: number; event?: SignedEvent }[],
    earlier: MailProgress['gaps'],
  ): Promise<MailProgress['gaps']> {
    const { events, conversations } = this.options;
    await events.ingest(
      conversationId,
      letters.flatMap(({ event }) => event ?? []),
    );
    const gaps = { ...earlier };
    for (const { position, event } of letters) {
      const head = event && headOf(event);
      if (!head) continue;
      const logId = logIdOf(head);
      const next = (conversations.find(conversationId)?.heads[logId] ?? 0) + 1;
      // A forgery ends its batch, and in a mailbox the letters after it may be someone else's.
      if (head.seq === next) await events.ingest(conversationId, [event]);
      else if (head.seq > next && Object.keys(gaps).length < MAX_GAPS) gaps[logId] ??= { seq: head.seq, position };
    }
    return gaps;
  }
}
