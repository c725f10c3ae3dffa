import { openDB, type DBSchema, type IDBPDatabase } from 'idb';
import type { DraftsApi } from '../../../shared-kernel/ipc/drafts-contract';
import type { ShellApi } from '../../../shared-kernel/ipc/shell-contract';
import { parseJson } from '../../../shared-kernel/json';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { DraftShelf } from '../../shell/draft-shelf';
import { draftListSchema, listDraft, withoutContents, type DraftList } from './draft-list';
import { restoreDraft } from './restore-draft';

interface Schema extends DBSchema {
  /** The list is a blob too: a blob's file is removed with its record, whereas text lingers in the database's log. */
  drafts: { key: string; value: { list: Blob; blobs: Blob[] } };
}

/** `desktop` is Electron's side, which alone can grant a path again. */
export function indexedDbShelf(desktop?: DraftsApi & Pick<ShellApi, 'read-picked'>): DraftShelf {
  const turns = new SerialQueue();
  let opening: Promise<IDBPDatabase<Schema>> | undefined;
  const inTurn = <T>(work: (database: IDBPDatabase<Schema>) => Promise<T>): Promise<T> =>
    turns.run('', async () => {
      opening ??= openDB<Schema>('ferry-drafts', 1, {
        upgrade: (database) => void database.createObjectStore('drafts'),
      });
      return work(await opening);
    });

  async function write(database: IDBPDatabase<Schema>, id: string, list: DraftList, blobs: Blob[]): Promise<void> {
    await database.put('drafts', { list: new Blob([JSON.stringify(list)]), blobs }, id);
  }

  async function read(
    database: IDBPDatabase<Schema>,
    id: string,
  ): Promise<{ list: DraftList; blobs: Blob[] } | undefined> {
    const record = await database.get('drafts', id);
    const list = record && parseJson(draftListSchema, await record.list.text());
    return list && { list, blobs: record.blobs };
  }

  return {
    ids: () => inTurn((database) => database.getAllKeys('drafts')),
    keep: (draftId, draft, { withContents }) =>
      inTurn(async (database) => {
        const items = [...draft.files, ...draft.folders];
        const noteGrants = async (): Promise<void> =>
          desktop?.['keep-grants']({ draftId, grants: items.flatMap(({ grant }) => grant ?? []) });
        if (items.length === 0) return database.delete('drafts', draftId).then(noteGrants);
        await noteGrants();
        const { list, blobs } = listDraft(draft, withContents);
        // With no room for the bytes, or if they can't be read, the names still tell the person what to attach again.
        await write(database, draftId, list, blobs).catch(() => write(database, draftId, withoutContents(list), []));
      }),
    restore: (draftId) =>
      inTurn(async (database) => {
        const kept = await read(database, draftId);
        if (!kept) return undefined;
        return restoreDraft(kept.list, {
          blobs: kept.blobs,
          renewed: (await desktop?.['renew-grants']({ draftId })) ?? [],
          readFolder: async (grant) => desktop?.['read-picked']({ grant }),
        });
      }),
    forgetContents: () =>
      inTurn(async (database) => {
        for (const id of await database.getAllKeys('drafts')) {
          const kept = await read(database, id);
          if (kept) await write(database, id, withoutContents(kept.list), []);
        }
      }),
  };
}
