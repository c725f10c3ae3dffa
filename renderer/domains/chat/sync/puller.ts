import type { Heads, SignedEvent } from '../../../../shared-kernel/chat/chat-events';
import type { PeerId } from '../../../../shared-kernel/ids';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { Conversation } from '../../../../shared-kernel/records';
import type { Network } from '../../network/network';
import type { PeerLink } from '../../network/peer-link';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import { ownLogId } from '../conversation-state';
import type { Conversations } from '../conversations';
import type { EventLog } from '../event-log';
import { digestOf, minus } from '../history/checksum';
import { heldEvents } from '../history/held-events';
import { authorOf } from '../history/log-table';
import { headOf, logIdOf } from '../signed-events';
import { stretchEndingAt } from './answers';
import { logsAhead, type Claim, type Claims } from './claim';
import { fitHeads } from './fit-heads';
import type { Receipts } from './receipts';

const TIMEOUT_MS = 10_000;
const STUCK_MS = 60_000;

export interface PullerOptions {
  me: PeerId;
  records: Records;
  conversations: Conversations;
  events: EventLog;
  network: Network;
  claims: Claims;
  receipts: Receipts;
  timers: Timers;
  log: Log;
}

type Want =
  | { kind: 'pull'; logs: string[] }
  | { kind: 'compare'; logId: string; to: number }
  | { kind: 'read-back'; after: number };

interface Request {
  claim: Claim;
  want: Want;
  /** Ours, when it was asked. */
  heads: Heads;
  /** The answer is here, so any further wait is for our own disk. */
  answered: boolean;
  cancel(): void;
}

/** Asks members for what they have and we lack: one request at a time in each conversation. HistorySync owns it. */
export class Puller {
  private readonly requests = new Map<string, Request>();
  private readonly wakes = new Map<string, () => void>();

  constructor(private readonly options: PullerOptions) {}

  next(conversationId: string): void {
    const { conversations, claims, network, timers } = this.options;
    const conversation = conversations.find(conversationId);
    if (!conversation || this.requests.has(conversationId)) return;
    const usable = claims.of(conversationId).filter((claim) => network.belongs(claim.link, conversation));
    for (const claim of usable) {
      const want = claim.restsUntil > timers.elapsed() ? undefined : this.wantOf(conversation, claim);
      if (want) return this.ask(conversation, claim, want);
    }
    this.wakeLater(conversationId, usable);
  }

  /** Gives what to call with the number of events that were stored, if this answer is the one awaited. */
  onAnswer(
    conversationId: string,
    link: PeerLink,
    events: readonly SignedEvent[],
  ): ((stored: number) => void) | undefined {
    const request = this.requests.get(conversationId);
    if (request?.claim.link !== link || request.answered) return undefined;
    request.answered = true;
    return (stored) => {
      const conversation = this.options.conversations.find(conversationId);
      if (conversation) this.learn(conversation, request, events, stored);
      this.end(conversationId, request);
    };
  }

  forget(conversationId: string, link: PeerLink): void {
    const request = this.requests.get(conversationId);
    if (request?.claim.link === link) this.end(conversationId, request);
  }

  private wantOf(conversation: Conversation, claim: Claim): Want | undefined {
    const logs = claim.spent ? [] : this.pullable(conversation, claim);
    // After a request has gone unanswered, logs are asked for singly, to find the one whose answer does not arrive.
    if (logs.length > 0) return { kind: 'pull', logs: claim.timeouts > 0 ? logs.slice(0, 1) : logs };
    for (const [logId, theirs] of Object.entries(claim.checksums ?? {})) {
      const [ours, seq] = [conversation.checksums?.[logId], conversation.heads[logId]];
      if (!ours || !seq || ours === theirs || seq !== claim.heads[logId]) continue;
      const difference = minus(ours, theirs);
      let comparison = claim.comparisons.get(logId);
      if (!comparison || (comparison.to === 0 && comparison.difference !== difference))
        comparison = { difference, to: seq };
      claim.comparisons.set(logId, comparison);
      if (comparison.to > 0) return { kind: 'compare', logId, to: comparison.to };
    }
    const after = this.options.receipts.unreadAfter(conversation, claim);
    return after === undefined ? undefined : { kind: 'read-back', after };
  }

  private pullable(conversation: Conversation, claim: Claim): string[] {
    const now = this.options.timers.elapsed();
    const logs = logsAhead(claim.heads, conversation.heads).filter((id) => !claim.isStuck(id, conversation.heads, now));
    if (logs.every((logId) => logId in conversation.heads)) return logs;
    const table = this.options.events.logTable(conversation);
    return logs.filter((logId) => {
      const admitted = table.admits(logId);
      if (admitted) table.add(logId);
      return admitted;
    });
  }

  private ask(conversation: Conversation, claim: Claim, want: Want): void {
    const { claims, timers, log } = this.options;
    const { id, heads } = conversation;
    const cancel = timers.after(TIMEOUT_MS, () => this.onTimeout(id, request));
    const request: Request = { claim, want, heads, answered: false, cancel };
    this.requests.set(id, request);
    claims.defer(id, claim);
    this.send(conversation, request).catch((error: unknown) => log('Could not compare histories', error));
  }

  private async send(conversation: Conversation, { claim, want }: Request): Promise<void> {
    const { me, records } = this.options;
    const { id: conversationId } = conversation;
    if (want.kind === 'compare') {
      const { logId, to } = want;
      const held = await heldEvents(records, conversation, logId, stretchEndingAt(to));
      return claim.link.send({
        type: 'compare',
        conversationId,
        logId,
        to,
        digests: [...held.values()].flat().map(digestOf),
      });
    }
    const heads = { ...conversation.heads };
    const wanted = new Set(want.kind === 'pull' ? want.logs : []);
    // The only way to say "not this log" is to claim it. Version 1 takes that for a receipt, so its own are never claimed.
    for (const logId of logsAhead(claim.heads, heads)) {
      const isOwed = !claim.checksums && authorOf(logId) === claim.link.peerId;
      if (!wanted.has(logId) && !isOwed) heads[logId] = claim.heads[logId] ?? 0;
    }
    if (want.kind === 'read-back') heads[ownLogId(conversation, me)] = want.after;
    claim.link.send({ type: 'pull', conversationId, heads: fitHeads(heads, claim) });
  }

  private learn(conversation: Conversation, request: Request, events: readonly SignedEvent[], stored: number): void {
    const { claim, want, heads } = request;
    const { receipts } = this.options;
    claim.timeouts = 0;
    if (want.kind === 'compare') {
      const comparison = claim.comparisons.get(want.logId);
      // The same stretch is asked for again for as long as it yields anything.
      if (comparison && stored === 0) comparison.to = stretchEndingAt(want.to)[0] - 1;
    } else if (want.kind === 'read-back') {
      if (stored === 0 || heads === conversation.heads) receipts.onReadBack(conversation, claim, want.after, events);
      receipts.count(this.options.conversations.get(conversation.id), claim);
    } else {
      const given = new Set(events.flatMap((event) => headOf(event) ?? []).map(logIdOf));
      const isWhereItWas = (logId: string): boolean => conversation.heads[logId] === heads[logId];
      const refused = want.logs.filter((logId) => given.has(logId) && isWhereItWas(logId));
      for (const logId of refused) claim.stuck.set(logId, { seq: heads[logId] ?? 0, until: Infinity });
      if (refused.length === 0 && want.logs.every(isWhereItWas)) claim.spent = true;
    }
  }

  private onTimeout(conversationId: string, request: Request): void {
    const { claim, want, heads, answered } = request;
    const now = this.options.timers.elapsed();
    // What could not be stored, as on a full disk, is no fault of the peer's, and is simply asked for again.
    if (!answered) {
      const [only] = want.kind === 'pull' && claim.timeouts > 0 ? want.logs : [];
      if (only) claim.stuck.set(only, { seq: heads[only] ?? 0, until: now + STUCK_MS * 2 ** claim.stalls++ });
      claim.restsUntil = now + TIMEOUT_MS * (2 ** Math.max(0, claim.timeouts++ - 1) - 1);
    }
    this.end(conversationId, request);
  }

  private end(conversationId: string, request: Request): void {
    request.cancel();
    if (this.requests.get(conversationId) === request) this.requests.delete(conversationId);
    this.next(conversationId);
  }

  private wakeLater(conversationId: string, claims: readonly Claim[]): void {
    const { timers } = this.options;
    const now = timers.elapsed();
    const ends = claims.flatMap(({ restsUntil, stuck }) => [
      restsUntil,
      ...[...stuck.values()].map(({ until }) => until),
    ]);
    const at = ends.reduce((first, end) => (end > now ? Math.min(first, end) : first), Infinity);
    this.wakes.get(conversationId)?.();
    this.wakes.delete(conversationId);
    if (at < Infinity)
      this.wakes.set(
        conversationId,
        timers.after(Math.min(at - now, 60 * STUCK_MS), () => this.next(conversationId)),
      );
  }
}
