import { Subscription } from 'rxjs';
import { errorKind, problem, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { randomHex } from '../../../../shared-kernel/ids';
import type { RateLimiter } from '../../../../shared-kernel/scheduling/rate-limiter';
import { mimeTypeOf } from '../../attachment/attachment-row';
import type { Route } from '../../attachment/file-view';
import type { Live } from '../../runtime/live';
import type { CodeStage } from '../code-transfer-view';
import { isEnding } from '../ending';
import type { Ticket } from '../journal';
import { Line } from '../line';
import { Handover, type HandoverOptions } from '../link/handover';
import { offeredFile, totalSize, type FolderShape, type OfferedFile } from '../offer';
import type { Channel, Listener } from '../ports';
import { RunningTransfer, type Snapshot, type TransferIdentity } from '../running-transfer';
import { ChunkReader } from './chunk-reader';
import { stepSender } from './sender';
import { newSender, type Sender, type SenderEffect, type SenderEvent } from './sender-state';
import type { SentFiles } from './sent-files';

export interface SendingOptions extends HandoverOptions {
  offer: { files: readonly OfferedFile[]; shape?: FolderShape };
  sent: SentFiles;
  /** For a transfer that an earlier run began. */
  ticket?: Ticket;
  listener: Listener;
  limiter: RateLimiter;
  locked$: Live<boolean>;
}

function stageOf({ phase, acked, way }: Sender, size: number, { online, locked }: Record<string, boolean>): CodeStage {
  if (isEnding(phase)) return phase;
  switch (phase.status) {
    case 'listening':
    case 'handshaking':
      return { status: online ? 'waiting' : 'offline' };
    case 'negotiating':
      return { status: 'deciding' };
    case 'preparing':
      return { status: 'preparing' };
    case 'linked':
      if (locked) return { status: 'locked' };
      return { status: way === 'early' && !phase.rate ? 'preparing' : 'moving' };
    case 'interrupted':
      return { status: 'reconnecting' };
    default:
      return { status: phase.status === 'awaiting_ack' && acked === size ? 'finishing' : 'moving' };
  }
}

/** Feeds the sender's machine its events, and runs its effects. */
export class Sending extends RunningTransfer {
  private state: Sender;
  private readonly size: number;
  private readonly reader: ChunkReader;
  private readonly lines = new Map<number, Line>();
  private readonly watching = new Subscription();
  private handover?: Handover;
  private route?: Route;
  private channels = 0;
  private online = true;

  constructor(
    identity: TransferIdentity,
    private readonly options: SendingOptions,
  ) {
    const { offer, sent, ticket, listener, timers } = options;
    const files = offer.files.map((file) => ({ ...offeredFile(file), mime: mimeTypeOf(file.name) }));
    const size = totalSize(files);
    super(identity, { files, size, shape: offer.shape }, timers);
    this.size = size;
    const { areAtHand: streamable, servesEarly } = sent;
    this.state = { ...newSender(crypto.randomUUID(), files), shape: offer.shape, streamable, servesEarly };
    this.reader = new ChunkReader((index) => sent.readable(index));
    listener.channels$.subscribe((channel) => this.admit(channel));
    listener.online$.subscribe((online) => (this.online = online));
    sent.taken.then(
      () => this.dispatch({ type: 'taken', ok: true }),
      (error: unknown) => (streamable ? this.dispatch({ type: 'taken', ok: false }) : this.onUnreadable(error)),
    );
    if (!ticket) return;
    const { sessionId, pairing, capabilities: receiverCan } = ticket;
    this.state = { ...this.state, sessionId, pairing, receiverCan, way: 'link', phase: { status: 'interrupted' } };
    const handover = this.handOver(ticket);
    handover.makeLasting();
    handover.lose();
    this.publish();
  }

  cancel(): void {
    this.dispatch({ type: 'cancel' });
  }

  quit(): void {
    this.dispatch(
      this.handover?.isLasting ? { type: 'suspend' } : { type: 'cancel', reason: problem('cancelled.app-closed') },
    );
  }

  protected tick(elapsedMs: number): void {
    this.dispatch({ type: 'tick', elapsedMs, timestamp: this.timers.now(), prepared: this.options.sent.prepared });
    if (this.handover?.isExpired) this.dispatch({ type: 'expired' });
  }

  protected snapshot(): Snapshot {
    const { state, size, online, route } = this;
    const { files, shape, phase, acked: done, pairing, receiverCan, channel = -1 } = state;
    const stage = stageOf(state, size, { online, locked: this.options.locked$.value });
    const isMet = !['waiting', 'offline'].includes(stage.status) && channel >= 0;
    return {
      ...{ stage, files, shape, size, done, phrase: pairing?.phrase, prepared: this.options.sent.prepared },
      ...{ lasting: state.way === 'link', flattened: isMet && shape !== undefined && !receiverCan },
      ...this.lines.get(channel)?.quality,
      ...(phase.status === 'linked' && { rate: phase.rate ?? 0, ...(route && { route }) }),
    };
  }

  protected isOver(): boolean {
    return isEnding(this.state.phase);
  }

  protected async cleanUp(): Promise<void> {
    const { listener, sent, log } = this.options;
    listener.close();
    this.watching.unsubscribe();
    if (this.state.phase.status === 'suspended') return;
    try {
      await this.handover?.close();
      await sent.discard();
    } catch (error) {
      log('Could not tidy a transfer', error);
    }
  }

  private admit(opened: Channel): void {
    const channel = this.channels++;
    const line = new Line(opened, this.timers, (event) => this.dispatch({ ...event, channel }));
    const [fingerprints, { capabilities }] = [line.fingerprints('sender'), this.options];
    this.lines.set(channel, line);
    this.dispatch({ type: 'connected', channel, fingerprints, nonce: randomHex(32), capabilities });
    line.listen();
  }

  private dispatch(event: SenderEvent): void {
    const before = this.state.phase.status;
    const { next, effects } = stepSender(this.state, event);
    this.state = next;
    for (const effect of effects) this.run(effect);
    if (next.phase.status === before) return;
    if (before === 'linked') this.handover?.lose();
    if (before === 'handshaking' || isEnding(next.phase)) this.publish();
  }

  private run(effect: SenderEffect): void {
    switch (effect.type) {
      case 'send':
        return this.lines.get(effect.channel)?.send(effect.message);
      case 'close':
        this.lines.get(effect.channel)?.close();
        return void this.lines.delete(effect.channel);
      case 'read':
        return void this.read(effect);
      case 'refresh-code':
        return this.options.listener.refresh();
      case 'prepare':
        return void this.options.sent.roots().then(
          (roots) => this.dispatch({ type: 'prepared', roots }),
          (error: unknown) => this.dispatch({ type: 'unprepared', why: problemOf(error) }),
        );
      case 'link':
        return this.link();
    }
  }

  private link(): void {
    const { sessionId, pairing, receiverCan: capabilities = [], files, channel = -1 } = this.state;
    const [line, { code, servers, hosted }] = [this.lines.get(channel), this.identity];
    if (!line || !pairing) return;
    const ticket = { code, servers, hosted, sessionId, pairing, capabilities, fileCount: files.length };
    const handover = this.handover ?? this.handOver(ticket);
    if (this.state.way === 'link') handover.makeLasting();
    handover.link(line);
  }

  private handOver(ticket: Ticket): Handover {
    const { sent } = this.options;
    this.handover = new Handover({ ...this.identity, files: sent.rows }, ticket, this.options);
    const watching = sent.views().subscribe((views) => {
      this.route = views.find(({ uploads }) => uploads.length > 0)?.uploads[0]?.route ?? this.route;
      const lost = views.find(({ status }) => status === 'lost');
      if (lost) this.fail(problem('validation.file-changed', { name: lost.attachment.name }));
    });
    this.watching.add(watching);
    return this.handover;
  }

  private onUnreadable(error: unknown): void {
    // It is this end that has stopped the reading.
    if (!['cancelled', 'closed'].includes(errorKind(error))) this.fail(problemOf(error));
  }

  private fail(why: Problem): void {
    this.dispatch({ type: 'read-failed', why });
  }

  private async read({ channel, fileIndex, offset }: Extract<SenderEffect, { type: 'read' }>): Promise<void> {
    const chunk = await this.reader.read(fileIndex, offset).catch(() => undefined);
    if (!chunk) return this.fail(problem('validation.file-changed', { name: this.state.files[fileIndex]?.name ?? '' }));
    await this.options.limiter.wait(chunk.bytes.length);
    await this.lines.get(channel)?.room();
    this.dispatch({ type: 'read', channel, ...chunk });
  }
}
