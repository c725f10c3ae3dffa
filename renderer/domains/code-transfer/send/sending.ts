import { randomHex } from '../../../../shared-kernel/ids';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import type { RateLimiter } from '../../../../shared-kernel/scheduling/rate-limiter';
import type { Timers } from '../../runtime/timers';
import type { CodeStage } from '../code-transfer-view';
import { isEnding } from '../ending';
import { Line } from '../line';
import { totalSize } from '../offer';
import type { Channel, Listener } from '../ports';
import { RunningTransfer, type Snapshot, type TransferIdentity } from '../running-transfer';
import { ChunkReader } from './chunk-reader';
import { stepSender } from './sender';
import { newSender, type Sender, type SenderEffect, type SenderEvent } from './sender-state';

export interface SendingOptions {
  files: readonly (Sender['files'][number] & { blob: Blob })[];
  listener: Listener;
  limiter: RateLimiter;
  timers: Timers;
}

function stageOf({ phase, acked }: Sender, size: number, online: boolean): CodeStage {
  if (isEnding(phase)) return phase;
  switch (phase.status) {
    case 'listening':
    case 'handshaking':
      return { status: online ? 'waiting' : 'offline' };
    case 'negotiating':
      return { status: 'deciding' };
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
  private channels = 0;
  private online = true;

  constructor(
    identity: TransferIdentity,
    private readonly options: SendingOptions,
  ) {
    const files = options.files.map(({ name, size, mime }) => ({ name, size, mime }));
    const size = totalSize(files);
    super(identity, { files, size }, options.timers);
    this.size = size;
    this.state = newSender(crypto.randomUUID(), files);
    this.reader = new ChunkReader(options.files.map(({ blob }) => blob));
    options.listener.channels$.subscribe((channel) => this.admit(channel));
    options.listener.online$.subscribe((online) => (this.online = online));
  }

  cancel(reason?: Problem): void {
    this.dispatch({ type: 'cancel', reason });
  }

  protected tick(elapsedMs: number): void {
    this.dispatch({ type: 'tick', elapsedMs, timestamp: this.timers.now() });
  }

  protected snapshot(): Snapshot {
    const { state, size } = this;
    const { files, acked: done, pairing, channel = -1 } = state;
    const stage = stageOf(state, size, this.online);
    return { stage, files, size, done, phrase: pairing?.phrase, ...this.lines.get(channel)?.quality };
  }

  protected async cleanUp(): Promise<void> {
    this.options.listener.close();
  }

  private admit(opened: Channel): void {
    const channel = this.channels++;
    const line = new Line(opened, this.timers, (event) => this.dispatch({ ...event, channel }));
    this.lines.set(channel, line);
    this.dispatch({ type: 'connected', channel, fingerprints: line.fingerprints('sender'), nonce: randomHex(32) });
    line.listen();
  }

  private dispatch(event: SenderEvent): void {
    const before = this.state.phase.status;
    const { next, effects } = stepSender(this.state, event);
    this.state = next;
    for (const effect of effects) this.run(effect);
    if (next.phase.status !== before && (before === 'handshaking' || isEnding(next.phase))) this.publish();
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
    }
  }

  private async read({ channel, fileIndex, offset }: Extract<SenderEffect, { type: 'read' }>): Promise<void> {
    const { files, limiter } = this.options;
    const chunk = await this.reader.read(fileIndex, offset).catch(() => undefined);
    if (!chunk) {
      const why = problem('validation.file-changed', { name: files[fileIndex]?.name ?? '' });
      return this.dispatch({ type: 'read-failed', why });
    }
    await limiter.wait(chunk.bytes.length);
    await this.lines.get(channel)?.room();
    this.dispatch({ type: 'read', channel, ...chunk });
  }
}
