import * as z from 'zod';
import { idSchema, peerIdSchema } from '../../../../shared-kernel/ids';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../../shared-kernel/json';
import { attachmentChangeSchema } from '../../../../shared-kernel/records';
import { earlyMessageSchema } from '../../../../shared-kernel/wire/early-messages';
import { RetriedTask, type RetryOptions } from '../retries';

const begunSchema = z.object({
  author: peerIdSchema,
  time: z.int().nonnegative(),
  content: earlyMessageSchema,
  /** By file: what the person has done with it. */
  changes: z.record(idSchema, attachmentChangeSchema),
});
/** An early message of which the person has asked for a file. */
export type Begun = z.infer<typeof begunSchema>;
const journalSchema = z.object({ v: z.literal(1), begun: z.array(begunSchema) });

export interface EarlyJournalOptions extends RetryOptions {
  records: Pick<Records, 'get-setting' | 'save-setting'>;
}

/** Lets a download that began before its message was signed outlive a restart. EarlyReceiving owns it. */
export class EarlyJournal {
  readonly saving: RetriedTask;

  constructor(
    private readonly options: EarlyJournalOptions,
    current: () => Promise<Begun[]>,
  ) {
    this.saving = new RetriedTask('Could not save early downloads', options, async () => {
      // With the vault on, no thumbnail may be stored in the clear.
      const value = JSON.stringify({ v: 1, begun: await current() }, (key, part: unknown) =>
        key === 'thumbnail' ? undefined : part,
      );
      await options.records['save-setting']({ key: 'early-downloads', value });
    });
  }

  async load(): Promise<Begun[]> {
    const text = await this.options.records['get-setting']({ key: 'early-downloads' });
    return parseJson(journalSchema, text ?? '')?.begun ?? [];
  }
}
