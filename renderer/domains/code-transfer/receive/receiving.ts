import { errorKind, kindOf, problem, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { UNKNOWN_ROOT } from '../../../../shared-kernel/files/attachment-path';
import { randomHex } from '../../../../shared-kernel/ids';
import type { Attachment } from '../../../../shared-kernel/records';
import { receivedRow, type PlannedRow } from '../../attachment/attachment-row';
import type { Live } from '../../runtime/live';
import type { CodeStage } from '../code-transfer-view';
import { failure, isEnding } from '../ending';
import type { Ticket } from '../journal';
import { Line } from '../line';
import { Handover, type HandoverOptions } from '../link/handover';
import { offeredFile, totalSize } from '../offer';
import type { Channel } from '../ports';
import { RunningTransfer, type Snapshot, type TransferIdentity } from '../running-transfer';
import { FileWriter, type FileWriterOptions } from './file-writer';
import type { Outcome, ReceivedFiles } from './received-files';
import { stepReceiver } from './receiver';
import {
  NEW_RECEIVER,
  resumedReceiver,
  type Receiver,
  type ReceiverEffect,
  type ReceiverEvent,
} from './receiver-state';

export interface ReceivingOptions extends HandoverOptions, Pick<FileWriterOptions, 'limiter'> {
  store: FileWriterOptions['store'];
  dial(): Promise<Channel>;
  received: ReceivedFiles;
  locked$: Live<boolean>;
  /** For a transfer that an earlier run began. */
  earlier?: { ticket: Ticket; rows: readonly Attachment[] };
}

function stageOf(receiver: Receiver, here: { noRoom?: Problem; locked: boolean; fetching: boolean }): CodeStage {
  const [{ phase, arrived, prepared, linked }, { noRoom, locked, fetching }] = [receiver, here];
  if (arrived) return { status: 'completed' };
  if (isEnding(phase)) return phase;
  if (noRoom !== undefined) return { status: 'disk-full', problem: noRoom };
  switch (phase.status) {
    case 'deciding':
      return phase;
    case 'transferring':
      return { status: prepared === undefined ? 'moving' : 'preparing' };
    case 'linked':
      if (locked) return { status: 'locked' };
      return { status: linked || fetching ? 'moving' : 'preparing' };
    case 'sealing':
      return { status: 'finishing' };
    case 'reconnecting':
    case 'resuming':
      return { status: 'reconnecting' };
    default:
      return { status: 'waiting' };
  }
}

/** Feeds the receiver's machine its events, and runs its effects. */
export class Receiving extends RunningTransfer {
  private state = NEW_RECEIVER;
  private rows: readonly PlannedRow[] = [];
  private line?: Line;
  private writer?: FileWriter;
  private handover?: Handover;

  constructor(
    identity: TransferIdentity,
    private readonly options: ReceivingOptions,
  ) {
    super(identity, { files: [], size: 0 }, options.timers);
    if (options.earlier) {
      const { ticket, rows } = options.earlier;
      this.rows = rows;
      this.state = resumedReceiver(ticket, rows.map(offeredFile), options.journal.shapeOf(identity.id));
      this.handover = new Handover({ ...identity, files: rows }, ticket, options);
      this.handover.makeLasting();
      this.handover.lose();
      options.received.goOn(rows);
      this.watch();
      this.publish();
    } else this.dial();
  }

  /** Rejects, and leaves the offer open, if there is no room for the files. */
  async accept(): Promise<void> {
    const { received, journal, store, limiter, timers } = this.options;
    const [{ id }, { files, shape }] = [this.identity, this.state];
    await received.ensureRoom(totalSize(files));
    if (this.state.phase.status !== 'deciding' || this.writer) return;
    const arrival = { cameBy: 'code', createdAt: timers.now(), state: 'complete' } as const;
    this.rows = files.map((file, position) => receivedRow(id, file, { ...arrival, position }));
    const onFailure = (error: unknown): void => this.onStoreFailure(problemOf(error), error);
    const onWritten = (chunks: number): void => this.dispatch({ type: 'written', chunks });
    const onBegin = (): Promise<void> => received.beginWriting(this.rows);
    this.writer = new FileWriter(this.rows, { store, limiter, timers, onBegin, onWritten, onFailure });
    const noted = Promise.all([journal.note(id, { role: 'receiver' }), journal.setShape(id, shape)]);
    await noted.then(() => this.dispatch({ type: 'accept' }), onFailure);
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
    this.dispatch({ type: 'tick', elapsedMs });
    if (this.handover?.isExpired) this.dispatch({ type: 'expired' });
  }

  protected snapshot(): Snapshot {
    const { files, shape, written, pairing, prepared, linked, arrived } = this.state;
    const { progress } = this.options.received;
    const noRoom = progress?.status === 'disk-full' ? progress.problem : this.writer?.noRoom;
    const stage = stageOf(this.state, {
      noRoom,
      locked: this.options.locked$.value,
      fetching: progress?.status === 'receiving',
    });
    const size = totalSize(files);
    const route = progress?.routes.includes('direct') ? 'direct' : progress?.routes[0];
    return {
      ...{ stage, files, shape, size, prepared, phrase: pairing?.phrase, lasting: linked },
      done: arrived ? size : (progress?.received ?? written),
      ...(!arrived && this.line?.quality),
      ...(progress && !arrived && { rate: progress.rate, ...(route && { route }) }),
      ...(arrived && { rate: 0 }),
    };
  }

  protected isOver(): boolean {
    return isEnding(this.state.phase);
  }

  protected async cleanUp(): Promise<void> {
    const { received, log } = this.options;
    const { status } = this.state.phase;
    received.stopWatching();
    if (status === 'suspended' || this.rows.length === 0) return;
    try {
      await this.handover?.close();
      if (status !== 'completed') await this.keepWritten();
      await received.tidy();
    } catch (error) {
      // If the app is closing, its next start does the rest.
      if (errorKind(error) !== 'closed') log('Could not tidy a transfer', error);
    }
  }

  private async keepWritten(): Promise<void> {
    const { writer } = this;
    if (!writer) return;
    await writer.stop();
    const whole = writer.whole.toSorted((a, b) => a.position - b.position);
    await this.options.received.keepWritten(whole);
  }

  private dispatch(event: ReceiverEvent): void {
    const before = this.state.phase.status;
    const { next, effects } = stepReceiver(this.state, event);
    this.state = next;
    for (const effect of effects) this.run(effect);
    if (next.phase.status === before) return;
    if (before === 'linked' && !isEnding(next.phase)) this.handover?.lose();
    this.publish();
  }

  private run(effect: ReceiverEffect): void {
    const { line, writer } = this;
    switch (effect.type) {
      case 'send':
        if (effect.delayMs) return void this.timers.after(effect.delayMs, () => line?.send(effect.message));
        return line?.send(effect.message);
      case 'dial':
        return this.dial();
      case 'close':
        this.line = undefined;
        return line?.close();
      case 'write':
        return writer?.write(effect.fileIndex, effect.bytes);
      case 'check':
        return writer?.check(effect.fileIndex, effect.sha256, () => this.dispatch({ type: 'checked' }));
      case 'seal':
        // The sender hears that the files have arrived only once they would outlast a crash.
        return void this.keepWritten().then(
          () => this.dispatch({ type: 'sealed' }),
          (error: unknown) => this.onStoreFailure(problemOf(error), error),
        );
      case 'link':
        return line && this.link(line);
    }
  }

  private link(line: Line): void {
    const { received } = this.options;
    const { sessionId, pairing, senderCan: capabilities = [], roots, linked } = this.state;
    const { code, servers, hosted } = this.identity;
    if (!pairing) return;
    const isFirst = !this.handover;
    const ticket = { code, servers, hosted, sessionId, pairing, capabilities, fileCount: this.rows.length };
    const handover = (this.handover ??= new Handover({ ...this.identity, files: this.rows }, ticket, this.options));
    handover.link(line);
    if (linked ? handover.isLasting : !isFirst) return this.tellProgress();

    const rootOf = ({ position }: PlannedRow): string => (linked && roots[position]) || UNKNOWN_ROOT;
    // Downloads that began early only go on. Any other is chosen now, and so gets its place.
    const state = isFirst ? 'offered' : 'wanted';
    const rows = this.rows.map((row): Attachment => ({ ...row, root: rootOf(row), state }));
    const begun = linked ? received.download(rows) : received.downloadEarly(rows);
    if (linked) handover.makeLasting();
    begun.then(
      () => this.watch(),
      (error: unknown) => this.onStoreFailure(problemOf(error), error),
    );
  }

  private watch(): void {
    this.options.received.watch(this.rows.length, (outcome) =>
      outcome ? this.onOutcome(outcome) : this.tellProgress(),
    );
  }

  private tellProgress(): void {
    const { progress } = this.options.received;
    if (!progress || this.state.phase.status !== 'linked') return;
    this.line?.send({ t: 'ferry_progress', received: progress.received, rate: Math.round(progress.rate) });
  }

  private onOutcome(outcome: Outcome): void {
    const { received } = this.options;
    received.stopWatching();
    if (outcome.type === 'failed') return this.onStoreFailure(outcome.why);
    if (outcome.type === 'cancel') return this.cancel();
    void received.saved().then(() => this.dispatch({ type: 'sealed' }));
  }

  private dial(): void {
    const { capabilities } = this.options;
    this.options.dial().then(
      (channel) => {
        this.line?.close();
        const line = (this.line = new Line(channel, this.timers, (event) => this.dispatch(event)));
        const fingerprints = line.fingerprints('receiver');
        this.dispatch({ type: 'connected', fingerprints, nonce: randomHex(32), capabilities });
        line.listen();
      },
      (error: unknown) => this.dispatch({ type: 'dial-failed', failure: failure(problemOf(error)) }),
    );
  }

  private onStoreFailure(why: Problem, error?: unknown): void {
    const isUnexpected = kindOf(why) === 'unexpected';
    if (isUnexpected) this.options.log('Could not store a received file', error);
    // The sender is told too, and an unexpected error's text could name a path on this computer.
    this.dispatch({ type: 'store-failed', failure: failure(isUnexpected ? problem('network.receiver-disk') : why) });
  }
}
