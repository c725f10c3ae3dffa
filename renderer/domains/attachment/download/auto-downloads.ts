import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../../shared-kernel/json';
import type { Attachment, Message } from '../../../../shared-kernel/records';
import { RetriedTask, type RetryOptions } from '../retries';
import { charge, EMPTY_LEDGER, isAutomatic, ledgerSchema } from './download-allowance';

export interface AutoDownloadsOptions extends RetryOptions {
  records: Pick<Records, 'get-setting' | 'save-setting'>;
}

/** Chooses the files that download by themselves, and keeps the allowances. There is one for the life of the peer. */
export class AutoDownloads {
  private ledger = EMPTY_LEDGER;
  private readonly saving: RetriedTask;

  constructor(private readonly options: AutoDownloadsOptions) {
    this.saving = new RetriedTask('Could not save the download allowance', options, () =>
      options.records['save-setting']({ key: 'auto-downloads', value: JSON.stringify(this.ledger) }),
    );
  }

  flush(): Promise<void> {
    return this.saving.flush();
  }

  async load(): Promise<void> {
    this.ledger =
      parseJson(ledgerSchema, (await this.options.records['get-setting']({ key: 'auto-downloads' })) ?? '') ??
      EMPTY_LEDGER;
  }

  /** The same rows, with those that are to download marked `wanted`. */
  choose(message: Message, rows: Attachment[]): Attachment[] {
    if (message.set?.name !== undefined) return rows;
    const before = this.ledger;
    // A set has one card, so it comes whole or waits whole.
    const chosen = (message.set ? [rows] : rows.map((row) => [row])).flatMap((group) => {
      const charged =
        group.every((row) => row.state === 'offered' && isAutomatic(row)) &&
        charge(this.ledger, group, this.options.timers.now());
      if (!charged) return group;
      this.ledger = charged;
      return group.map((row): Attachment => ({ ...row, state: 'wanted' }));
    });
    if (this.ledger !== before) this.saving.request();
    return chosen;
  }
}
