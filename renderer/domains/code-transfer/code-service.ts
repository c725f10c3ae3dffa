import { BehaviorSubject, lastValueFrom } from 'rxjs';
import { CODE_ATTEMPTS } from '../../../shared-kernel/dgdtp/limits';
import { generateCode, parseCode } from '../../../shared-kernel/dgdtp/transfer-code';
import { errorKind, FerryError } from '../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../shared-kernel/ids';
import { parseServerAddress } from '../../../shared-kernel/addresses/server-address';
import type { Attachment } from '../../../shared-kernel/records';
import type { AttachmentService } from '../attachment/attachment-service';
import type { FileStore } from '../attachment/ports';
import type { Live } from '../runtime/live';
import type { RoomHost, ServerAccess } from '../network/ports';
import type { Limiters } from '../settings/limiters';
import type { Settings } from '../settings/settings';
import type { PickedFile, PickedFolder } from '../attachment/picked';
import { isUnderWay, type CodeTransferView } from './code-transfer-view';
import { Journal, type JournalRecords, type Ticket } from './journal';
import { takeUpEarlier } from './earlier-transfers';
import type { HandoverOptions } from './link/handover';
import { gather, treeProblem, type FolderShape } from './offer';
import type { CodeNetwork, Listener } from './ports';
import { ReceivedFiles } from './receive/received-files';
import { Receiving, type ReceivingOptions } from './receive/receiving';
import type { RunningTransfer, TransferIdentity } from './running-transfer';
import { RetakenCode } from './send/retaken-code';
import { Sending, type SendingOptions } from './send/sending';
import { SentFiles } from './send/sent-files';
import type { SharedHost } from '../network/shared-host';

const KEPT_TRANSFERS = 50;

/** Transfers to and from people outside any room. */
export interface Codes {
  /** The newest first: all that are under way, and those that have ended since the app started. */
  transfers$: Live<readonly CodeTransferView[]>;
  /** Where a bare code is looked up, unless the person names another server. Empty if there is none. */
  usualServer(): string;
  /** Gives the transfer's id as soon as it has a code. The files are read meanwhile. */
  send(files: readonly PickedFile[], folders?: readonly PickedFolder[]): Promise<string>;
  /** Gives the transfer's id. For a code that is partly received, that is the transfer which is going on with it. */
  receive(codeOrLink: string, server?: string): string;
  accept(id: string): Promise<void>;
  cancel(id: string): void;
  /** Takes a transfer that has ended off the list. */
  dismiss(id: string): void;
  /** The folders that a transfer's files came in, if any, for as long as the files are kept. */
  shapeOf(id: string): FolderShape | undefined;
}

export interface CodeOptions extends Omit<HandoverOptions, 'journal'> {
  records: JournalRecords;
  store: Pick<FileStore, 'api' | 'places'>;
  defaultServer?: string;
  network: CodeNetwork;
  hosts?: SharedHost;
  settings$: Live<Settings>;
  limiters: Limiters;
  files: AttachmentService;
}

/** Starts transfers and lists them. `startFerry` owns it, for as long as the app runs. */
export class CodeService implements Codes {
  readonly transfers$ = new BehaviorSubject<readonly CodeTransferView[]>([]);
  private readonly running = new Map<string, RunningTransfer>();
  private readonly journal: Journal;
  /** What both kinds of transfer, and their files, are built from. */
  private readonly parts;
  private stopped = false;

  constructor(private readonly options: CodeOptions) {
    const { records, store, files, log } = options;
    const journal = (this.journal = new Journal(records));
    this.parts = { ...options, journal, store: store.api, places: store.places, locked$: files.locked$ };
    files.addFolderShapes((id) => journal.shapeOf(id));
    files.discarded$.subscribe(([file]) => {
      if (!file || this.running.has(file.messageId)) return;
      journal.setShape(file.messageId, undefined).catch((error: unknown) => log('Could not forget a folder', error));
    });
  }

  /** Goes on with the transfers that an earlier run left, and tidies up after those that can't go on. */
  resume(): Promise<void> {
    return takeUpEarlier(this.parts, ({ id, role }, ticket, rows) => {
      const identity = { id, role, code: ticket.code, servers: ticket.servers, hosted: ticket.hosted };
      if (role === 'sender') this.sendAgain(identity, ticket, rows);
      else this.startReceiving(identity, { ticket, rows });
    });
  }

  shapeOf(id: string): FolderShape | undefined {
    return this.journal.shapeOf(id);
  }

  usualServer(): string {
    const address = this.options.settings$.value.server || this.options.defaultServer;
    return address ? parseServerAddress(address) : '';
  }

  async send(loose: readonly PickedFile[], folders: readonly PickedFolder[] = []): Promise<string> {
    const offer = gather(loose, folders);
    const refusal = treeProblem(offer.files, offer.shape);
    if (refusal) throw new FerryError(refusal);
    if (this.parts.locked$.value && offer.files.some(({ blob }) => !blob)) throw new FerryError('locked.send-code');
    const server = this.usualServer();
    const host = server ? undefined : this.options.hosts?.user();
    if (!server && !host) throw new FerryError('no-server');
    try {
      const { local, shared: servers } = (await host?.start()) ?? { local: server, shared: [server] };
      const { code, listener } = await this.claimCode(this.accessTo([local]));
      const skipped = folders.flatMap((folder) => folder.skipped);
      const identity = { id: randomHex(16), role: 'sender', code, servers, hosted: !!host, skipped } as const;
      const sent = new SentFiles(identity.id, { picked: offer.files, shape: offer.shape }, this.parts);
      return this.startSending(identity, { offer, sent, listener }, host);
    } catch (error) {
      this.release(host);
      throw error;
    }
  }

  receive(codeOrLink: string, typedServer = ''): string {
    const { code, servers: linked } = parseCode(codeOrLink);
    const begun = this.transfers$.value.find(
      (view) => view.role === 'receiver' && view.code === code && view.lasting && isUnderWay(view),
    );
    if (begun) return begun.id;
    const server = linked[0] ?? (typedServer.trim() ? parseServerAddress(typedServer) : this.usualServer());
    if (!server) throw new FerryError('no-server.for-code');
    const servers = linked.length > 0 ? linked : [server];
    return this.startReceiving({ id: randomHex(16), role: 'receiver', code, servers, hosted: false });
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

  /** Tells the other ends of those that no later run can go on with, since they would otherwise wait in vain. */
  async stop(): Promise<void> {
    this.stopped = true;
    const transfers = [...this.running.values()];
    for (const transfer of transfers) transfer.quit();
    await Promise.all(transfers.map(({ view$ }) => lastValueFrom(view$, { defaultValue: undefined })));
  }

  private startSending(
    identity: TransferIdentity,
    what: Pick<SendingOptions, 'offer' | 'sent' | 'listener' | 'ticket'>,
    host: RoomHost | undefined,
  ): string {
    const sending = new Sending(identity, { ...this.parts, ...what, limiter: this.options.limiters.upload });
    return this.track(sending, () => this.release(host));
  }

  private sendAgain(identity: TransferIdentity, ticket: Ticket, rows: readonly Attachment[]): void {
    const { network, hosts, timers } = this.options;
    const { id, code, servers, hosted } = identity;
    const host = hosted ? hosts?.user() : undefined;
    const listen = async (): Promise<Listener> =>
      network.listen(this.accessTo(host ? [(await host.start()).local] : servers), code);
    const [offer, sent] = [{ files: rows, shape: this.shapeOf(id) }, new SentFiles(id, { rows }, this.parts)];
    this.startSending(identity, { offer, sent, ticket, listener: new RetakenCode(listen, timers) }, host);
  }

  private startReceiving(identity: TransferIdentity, earlier?: ReceivingOptions['earlier']): string {
    const { network, limiters } = this.options;
    const { id, code, servers } = identity;
    const receiving = new Receiving(identity, {
      ...{ ...this.parts, earlier, received: new ReceivedFiles(id, this.parts), limiter: limiters.download },
      dial: () => network.dial(this.accessTo(servers), code),
    });
    return this.track(receiving);
  }

  private release(host: RoomHost | undefined): void {
    host?.stop().catch((error: unknown) => this.options.log('Could not stop hosting', error));
  }

  /** The token is for the server in Settings, and no link can lure it elsewhere. */
  private accessTo(servers: readonly string[]): ServerAccess {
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
    if (this.stopped) transfer.quit();
    return id;
  }
}
