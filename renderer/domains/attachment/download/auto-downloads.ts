import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../../shared-kernel/json';
import type { Attachment, Message } from '../../../../shared-kernel/records';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import { charge, EMPTY_LEDGER, isAutomatic, ledgerSchema } from './download-allowance';

/** Chooses the files that download by themselves, and keeps each author's allowance. */
export class AutoDownloads {
  private ledger = EMPTY_LEDGER;

  constructor(
    private readonly records: Records,
    private readonly timers: Timers,
    private readonly log: Log,
  ) {}

  async load(): Promise<void> {
    this.ledger =
      parseJson(ledgerSchema, (await this.records['get-setting']({ key: 'auto-downloads' })) ?? '') ?? EMPTY_LEDGER;
  }

  /** The same rows, with those that are to download marked `wanted`. */
  choose(message: Message, rows: Attachment[]): Attachment[] {
    if (message.set?.name !== undefined) return rows;
    const before = this.ledger;
    // A set has one card, so it comes whole or waits whole.
    const chosen = (message.set ? [rows] : rows.map((row) => [row])).flatMap((group) => {
      const charged =
        group.every((row) => row.state === 'offered' && isAutomatic(row)) &&
        charge(this.ledger, group, this.timers.now());
      if (!charged) return group;
      this.ledger = charged;
      return group.map((row): Attachment => ({ ...row, state: 'wanted' }));
    });
    if (this.ledger !== before) {
      this.records['save-setting']({ key: 'auto-downloads', value: JSON.stringify(this.ledger) }).catch(
        (error: unknown) => this.log('Could not save the download allowance', error),
      );
    }
    return chosen;
  }
}
