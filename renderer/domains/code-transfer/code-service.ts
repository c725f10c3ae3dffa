import { BehaviorSubject, lastValueFrom } from 'rxjs';
import { CODE_ATTEMPTS } from '../../../shared-kernel/dgdtp/limits';
import { generateCode, parseCode } from '../../../shared-kernel/dgdtp/transfer-code';
import { errorKind, FerryError, problem } from '../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../shared-kernel/ids';
import { parseServerAddress } from '../../../shared-kernel/addresses/server-address';
import { mimeTypeOf } from '../attachment/attachment-row';
import type { Live } from '../runtime/live';
import type { Timers } from '../runtime/timers';
import type { Log } from '../runtime/log';
import type { ServerAccess } from '../network/ports';
import type { Limiters } from '../settings/limiters';
import type { Settings } from '../settings/settings';
import type { PickedFile } from '../attachment/picked';
import { isUnderWay, type CodeTransferView } from './code-transfer-view';
import { offerProblem } from './offer';
import type { CodeNetwork, Listener } from './ports';
import { ReceivedFiles, type ReceivedFilesOptions } from './receive/received-files';
import { Receiving, type ReceivingOptions } from './receive/receiving';
import type { RunningTransfer } from './running-transfer';
import { Sending, type SendingOptions } from './send/sending';
import type { SharedHost } from '../network/shared-host';

const KEPT_TRANSFERS = 50;

/** Transfers to and from people outside any room. */
export interface Codes {
  /** The newest first: all that are under way, and those that have ended since the app started. */
  transfers$: Live<readonly CodeTransferView[]>;
  /** Where a bare code is looked up, unless the person names another server. Empty if there is none. */
  usualServer(): string;
  /** These give the transfer's id. */
  send(files: readonly PickedFile[]): Promise<string>;
  receive(codeOrLink: string, server?: string): string;
  accept(id: string): Promise<void>;
  cancel(id: string): void;
  /** Takes a transfer that has ended off the list. */
  dismiss(id: string): void;
}

export interface CodeOptions {
  records: ReceivedFilesOptions['records'];
  store: { api: ReceivedFilesOptions['store'] & ReceivingOptions['store'] };
  defaultServer?: string;
  timers: Timers;
  log: Log;
  network: CodeNetwork;
  hosts?: SharedHost;
  settings$: Live<Settings>;
  limiters: Limiters;
  files: Pick<ReceivedFilesOptions, 'adopt'> & { locked$: Live<boolean> };
}

function readable(files: readonly PickedFile[]): SendingOptions['files'] {
  const refusal = offerProblem(files);
  if (refusal) throw new FerryError(refusal);
  return files.map(({ name, size, blob }) => {
    if (!blob) throw new FerryError('unreadable.for-code', { name });
    return { name, size, blob, mime: mimeTypeOf(name) };
  });
}

/** Starts transfers and lists them. `startFerry` owns it, for as long as the app runs. */
export class CodeService implements Codes {
  readonly transfers$ = new BehaviorSubject<readonly CodeTransferView[]>([]);
  private readonly running = new Map<string, RunningTransfer>();
  private readonly received: ReceivedFiles;
  private readonly swept: Promise<void>;
  private stopped = false;

  constructor(private readonly options: CodeOptions) {
    const { records, store, files, log } = options;
    this.received = new ReceivedFiles({
      records,
      store: store.api,
      adopt: (rows) => files.adopt(rows),
    });
    this.swept = this.received.sweep().catch((error: unknown) => log('Could not tidy old transfers', error));
  }

  usualServer(): string {
    const address = this.options.settings$.value.server || this.options.defaultServer;
    return address ? parseServerAddress(address) : '';
  }

  async send(picked: readonly PickedFile[]): Promise<string> {
    const files = readable(picked);
    const server = this.usualServer();
    const host = server ? undefined : this.options.hosts?.user();
    if (!server && !host) throw new FerryError('no-server');
    const release = (): void => void host?.stop().catch((error) => this.options.log('Could not stop hosting', error));
    try {
      const { local, shared: servers } = (await host?.start()) ?? { local: server, shared: [server] };
      const { code, listener } = await this.claimCode(this.accessTo([local]));
      const identity = { id: randomHex(16), role: 'sender', code, servers, hosted: host !== undefined } as const;
      const { limiters, timers } = this.options;
      return this.track(new Sending(identity, { files, listener, timers, limiter: limiters.upload }), release);
    } catch (error) {
      release();
      throw error;
    }
  }

  receive(codeOrLink: string, typedServer = ''): string {
    const { network, store, timers, log, limiters } = this.options;
    const { code, servers: linked } = parseCode(codeOrLink);
    const server = linked[0] ?? (typedServer.trim() ? parseServerAddress(typedServer) : this.usualServer());
    if (!server) throw new FerryError('no-server.for-code');
    const servers = linked.length > 0 ? linked : [server];
    const receiving = new Receiving(
      { id: randomHex(16), role: 'receiver', code, servers, hosted: false },
      {
        ...{ received: this.received, store: store.api, limiter: limiters.download, timers, log },
        dial: () => network.dial(this.accessTo(servers), code),
      },
    );
    return this.track(receiving);
  }

  async accept(id: string): Promise<void> {
    if (this.options.files.locked$.value) {
      throw new FerryError('locked.accept-code');
    }
    const transfer = this.running.get(id);
    if (transfer instanceof Receiving) await transfer.accept();
  }

  cancel(id: string): void {
    this.running.get(id)?.cancel();
  }

  dismiss(id: string): void {
    this.transfers$.next(this.transfers$.value.filter((view) => view.id !== id || isUnderWay(view)));
  }

  /** Tells the other ends, which would otherwise wait for a resume that can't come. */
  async stop(): Promise<void> {
    this.stopped = true;
    const transfers = [...this.running.values()];
    for (const transfer of transfers) transfer.cancel(problem('cancelled.app-closed'));
    await Promise.all([this.swept, ...transfers.map(({ view$ }) => lastValueFrom(view$, { defaultValue: undefined }))]);
  }

  /** The token is for the server in Settings, and no link can lure it elsewhere. */
  private accessTo(servers: string[]): ServerAccess {
    const isUsual = servers.every((server) => server === this.usualServer());
    return { servers, token: (isUsual && this.options.settings$.value.serverToken) || undefined };
  }

  private async claimCode(access: ServerAccess): Promise<{ code: string; listener: Listener }> {
    for (let attempt = 1; ; attempt++) {
      const code = generateCode();
      try {
        return { code, listener: await this.options.network.listen(access, code) };
      } catch (error) {
        if (errorKind(error) !== 'code-taken' || attempt === CODE_ATTEMPTS) throw error;
      }
    }
  }

  private track(transfer: RunningTransfer, onEnd?: () => void): string {
    const { transfers$, running } = this;
    const { id } = transfer.view$.value;
    const kept = transfers$.value.filter((view, index) => index < KEPT_TRANSFERS || isUnderWay(view));
    transfers$.next([transfer.view$.value, ...kept]);
    running.set(id, transfer);
    transfer.view$.subscribe({
      next: (view) => transfers$.next(transfers$.value.map((one) => (one.id === id ? view : one))),
      complete: () => {
        running.delete(id);
        onEnd?.();
      },
    });
    // Its code was still being claimed when the app stopped.
    if (this.stopped) transfer.cancel(problem('cancelled.app-closed'));
    return id;
  }
}
