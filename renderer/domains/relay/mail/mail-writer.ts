import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { lockedError } from '../../../../shared-kernel/ipc/vault-contract';
import { MIB } from '../../../../shared-kernel/limits';
import type { Conversation, EventRecord } from '../../../../shared-kernel/records';
import { MAX_BATCH_LETTERS, type MailboxState } from '../../../../shared-kernel/relay/protocol';
import { STORE_SECONDS } from '../../../../shared-kernel/relay/relay-limits';
import { ownSeq } from '../../chat/conversation-state';
import { headOf, logIdOf } from '../../chat/signed-events';
import type { Identity } from '../../identity/identity';
import type { RelayEngine } from '../engine/engine-contract';
import { progressIn, type MailProgress } from './mail-progress';
import type { MailRoute } from './mail-routes';
import type { SavedTable } from '../saved-table';

const LENGTH_PER_POST = 1 * MIB;

export interface MailWriterOptions {
  engine: RelayEngine;
  table: SavedTable<MailProgress>;
  records: Records;
  identity: Identity;
}

function* batchesOf(records: readonly EventRecord[]): Generator<EventRecord[]> {
  let batch: EventRecord[] = [];
  let length = 0;
  for (const record of records) {
    const size = record.event.content?.length ?? 0;
    if (batch.length === MAX_BATCH_LETTERS || (batch.length > 0 && length + size > LENGTH_PER_POST)) {
      yield batch;
      [batch, length] = [[], 0];
    }
    batch.push(record);
    length += size;
  }
  if (batch.length > 0) yield batch;
}

/** Copies this profile's log into a mailbox. Logs are held without gaps, so it goes there whole and in order. */
export class MailWriter {
  constructor(private readonly options: MailWriterOptions) {}

  /** The last `seq` of ours that the mailbox is believed to hold. */
  postedIn(route: MailRoute, { log }: Conversation): number {
    const progress = this.options.table.get(route.id);
    return progress?.log === log ? progress.posted : 0;
  }

  async post(route: MailRoute, conversation: Conversation): Promise<void> {
    const { table, records, identity } = this.options;
    const { id: conversationId, log } = conversation;
    const logId = logIdOf({ author: identity.id, log });
    let state = await this.open(route);
    for (let after = progressIn(table, route.id, log, state).posted; after < ownSeq(conversation, identity.id);) {
      const fresh = await records['get-events']({ conversationId, logId, after, limit: MAX_BATCH_LETTERS });
      const last = fresh.at(-1);
      // An event with a sealed preview is withheld until the vault is open.
      if (!last)
        throw new FerryError(
          lockedError().code,
          'An earlier picture waits for the vault to be unlocked, and this waits behind it.',
        );
      const erased = (await this.erasedBy(fresh)).filter((record) => record.logId === logId && record.seq <= after);
      for (const batch of batchesOf([...erased, ...fresh])) state = await this.send(route, state, batch);
      after = last.seq;
      await table.set(route.id, { ...progressIn(table, route.id, log, state), posted: after });
    }
  }

  private async open({ url, secret, token }: MailRoute): Promise<MailboxState> {
    const { api } = this.options.engine;
    if (token) return api['open-mailbox']({ url, secret, token, ttlSeconds: STORE_SECONDS });
    const [state] = await api['check-mail']({ url, secrets: [secret] });
    if (!state) throw new FerryError('no-mailbox', 'Nobody with a token has opened this mailbox.');
    return state;
  }

  /** The events that these deletions have emptied. Posted again, they replace the letters that held the content. */
  private async erasedBy(fresh: readonly EventRecord[]): Promise<EventRecord[]> {
    const subjects = fresh.flatMap(({ event, subject }) =>
      subject && headOf(event)?.type === 'delete' ? [subject] : [],
    );
    if (!fresh[0] || subjects.length === 0) return [];
    const about = await this.options.records['get-events-about']({ conversationId: fresh[0].conversationId, subjects });
    return about.filter(({ event }) => event.erasedBy);
  }

  private send(
    { url, secret, id }: MailRoute,
    { epoch }: MailboxState,
    batch: readonly EventRecord[],
  ): Promise<MailboxState> {
    const { engine, identity } = this.options;
    const letters = batch.map(({ logId, seq, event }) => ({
      slot: identity.secretFor(`mailbox-slot:${id}:${logId}:${seq}`).slice(0, 32),
      event,
    }));
    return engine.api['post-mail']({ url, secret, epoch, letters });
  }
}
