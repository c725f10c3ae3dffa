import { errorKind, problem, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { randomHex } from '../../../../shared-kernel/ids';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import type { Attachment } from '../../../../shared-kernel/records';
import { receivedRow } from '../../attachment/attachment-row';
import type { Log } from '../../runtime/log';
import type { CodeStage } from '../code-transfer-view';
import { failure, isEnding } from '../ending';
import { Line } from '../line';
import { totalSize } from '../offer';
import type { Channel } from '../ports';
import { RunningTransfer, type Snapshot, type TransferIdentity } from '../running-transfer';
import { FileWriter, type FileWriterOptions } from './file-writer';
import type { ReceivedFiles } from './received-files';
import { stepReceiver } from './receiver';
import { NEW_RECEIVER, type Receiver, type ReceiverEffect, type ReceiverEvent } from './receiver-state';

export interface ReceivingOptions extends Pick<FileWriterOptions, 'limiter' | 'timers'> {
  store: FileWriterOptions['store'] & Pick<FileStoreApi, 'ensure-room'>;
  dial(): Promise<Channel>;
  received: ReceivedFiles;
  log: Log;
}

function stageOf({ phase }: Receiver, noRoom: Problem | undefined): CodeStage {
  if (isEnding(phase)) return phase;
  if (noRoom !== undefined) return { status: 'disk-full', problem: noRoom };
  switch (phase.status) {
    case 'deciding':
      return phase;
    case 'transferring':
      return { status: 'moving' };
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
  private line?: Line;
  private writer?: FileWriter;

  constructor(
    identity: TransferIdentity,
    private readonly options: ReceivingOptions,
  ) {
    super(identity, { files: [], size: 0 }, options.timers);
    this.dial();
  }

  /** The files that have their final names, in the sender's order. */
  get whole(): Attachment[] {
    return this.writer?.whole.toSorted((a, b) => a.position - b.position) ?? [];
  }

  /** Rejects, and leaves the offer open, if there is no room for the files. */
  async accept(): Promise<void> {
    const { received, store, limiter, timers } = this.options;
    const { id, files, size } = this.view$.value;
    await store['ensure-room']({ bytes: size });
    if (this.state.phase.status !== 'deciding' || this.writer) return;
    const arrival = { cameBy: 'code', createdAt: timers.now(), state: 'complete' } as const;
    const rows = files.map(({ name, size }, position) => receivedRow(id, { name, size }, { ...arrival, position }));
    const onFailure = (error: unknown): void => this.onStoreFailure(error);
    const onWritten = (chunks: number): void => this.dispatch({ type: 'written', chunks });
    this.writer = new FileWriter(rows, { store, limiter, timers, onWritten, onFailure });
    const paths = rows.map(({ relativePath }) => relativePath);
    await received.begin(id, paths).then(() => this.dispatch({ type: 'accept' }), onFailure);
  }

  cancel(reason?: Problem): void {
    this.dispatch({ type: 'cancel', reason });
  }

  protected tick(elapsedMs: number): void {
    this.dispatch({ type: 'tick', elapsedMs });
  }

  protected snapshot(): Snapshot {
    const { files, written: done, pairing } = this.state;
    const stage = stageOf(this.state, this.writer?.noRoom);
    return { stage, files, size: totalSize(files), done, phrase: pairing?.phrase, ...this.line?.quality };
  }

  protected async cleanUp(): Promise<void> {
    if (this.state.phase.status !== 'completed') {
      await this.keepWholeFiles().catch((error: unknown) => this.options.log('Could not tidy a transfer', error));
    }
  }

  private async keepWholeFiles(): Promise<void> {
    if (!this.writer) return;
    await this.writer.stop();
    await this.options.received.finish(this.view$.value.id, [...this.writer.started], this.whole);
  }

  private dispatch(event: ReceiverEvent): void {
    const before = this.state.phase.status;
    const { next, effects } = stepReceiver(this.state, event);
    this.state = next;
    for (const effect of effects) this.run(effect);
    if (next.phase.status !== before) this.publish();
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
        return void this.keepWholeFiles().then(
          () => this.dispatch({ type: 'sealed' }),
          (error: unknown) => this.onStoreFailure(error),
        );
    }
  }

  private dial(): void {
    this.options.dial().then(
      (channel) => {
        this.line?.close();
        const line = (this.line = new Line(channel, this.timers, (event) => this.dispatch(event)));
        this.dispatch({ type: 'connected', fingerprints: line.fingerprints('receiver'), nonce: randomHex(32) });
        line.listen();
      },
      (error: unknown) => this.dispatch({ type: 'dial-failed', failure: failure(problemOf(error)) }),
    );
  }

  private onStoreFailure(error: unknown): void {
    if (errorKind(error) === 'unexpected') this.options.log('Could not store a received file', error);
    // The sender is told too, and an unexpected error's text could name a path on this computer.
    const why = errorKind(error) === 'unexpected' ? problem('network.receiver-disk') : problemOf(error);
    this.dispatch({ type: 'store-failed', failure: failure(why) });
  }
}
