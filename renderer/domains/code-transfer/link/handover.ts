import { LINK_RESUME_WINDOW_MS } from '../../../../shared-kernel/dgdtp/limits';
import { errorKind } from '../../../../shared-kernel/errors/ferry-error';
import type { Capability } from '../../../../shared-kernel/wire/peer-messages';
import type { AttachmentService } from '../../attachment/attachment-service';
import type { Network } from '../../network/network';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import type { Role } from '../ending';
import type { Journal, Ticket } from '../journal';
import type { Line } from '../line';
import { FileIds } from './tunnel';

export interface HandoverOptions {
  capabilities: Capability[];
  links: Pick<Network, 'linkGuest'>;
  files: Pick<AttachmentService, 'addGuest'>;
  journal: Journal;
  timers: Timers;
  log: Log;
}

/**
 * A transfer that the attachment domain has taken over: makes a link of each of its connections, and keeps the ticket
 * by which a later run goes on with it. Its `Sending` or `Receiving` owns it.
 */
export class Handover {
  private readonly fileIds: FileIds;
  /** The ticket is saved only from when the roots are known until the transfer ends. */
  private stage: 'early' | 'lasting' | 'closed' = 'early';

  constructor(
    private readonly transfer: { id: string; role: Role; files: readonly { id: string }[] },
    private ticket: Ticket,
    private readonly options: HandoverOptions,
  ) {
    this.fileIds = new FileIds(transfer.files.map(({ id }) => id));
  }

  get isLasting(): boolean {
    return this.stage === 'lasting';
  }

  get isExpired(): boolean {
    const { lostAt } = this.ticket;
    return lostAt !== undefined && this.options.timers.now() - lostAt >= LINK_RESUME_WINDOW_MS;
  }

  /** Call once the roots are known. */
  makeLasting(): void {
    if (this.stage !== 'early') return;
    this.stage = 'lasting';
    this.save(this.ticket.lostAt);
  }

  link(line: Line): void {
    const { links, files } = this.options;
    const guest = { transferId: this.transfer.id, capabilities: this.ticket.capabilities };
    if (this.ticket.lostAt !== undefined) this.save(undefined);
    line.carry(this.fileIds, (connection, iceServers, onLink) =>
      links.linkGuest(connection, { ...guest, iceServers }, (link) => {
        onLink(link);
        files.addGuest(link);
      }),
    );
  }

  /** Starts the wait for the other end, unless it has begun. */
  lose(): void {
    if (this.ticket.lostAt === undefined) this.save(this.options.timers.now());
  }

  /** From here on, a later run only tidies up. */
  async close(): Promise<void> {
    const wasLasting = this.isLasting;
    this.stage = 'closed';
    if (wasLasting) await this.options.journal.note(this.transfer.id, { role: this.transfer.role });
  }

  private save(lostAt: number | undefined): void {
    if (!this.isLasting) return;
    const { journal, log } = this.options;
    this.ticket = { ...this.ticket, lostAt };
    journal.note(this.transfer.id, { role: this.transfer.role, ticket: this.ticket }).catch((error: unknown) => {
      if (errorKind(error) !== 'closed') log('Could not note a transfer', error);
    });
  }
}
