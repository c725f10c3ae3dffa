import { distinctUntilChanged, filter, map } from 'rxjs';
import { hashText } from '../../../shared-kernel/ids';
import type { Conversation } from '../../../shared-kernel/records';
import type { Ferry } from '../../domains/ferry';
import type { DraftFiles, DraftLosses } from '../../shell/draft-shelf';
import type { Shell } from '../../shell/shell';
import type { Composition, CompositionState } from './composition';

const NOTHING: DraftFiles = { files: [], folders: [], withoutLocations: false };

/**
 * A conversation that is deleted and joined again has a new log, and starts with an empty composer. It is a hash because
 * a key lingers in IndexedDB's files, and a deleted conversation must leave no trace.
 */
export function draftIdOf({ id, log }: Pick<Conversation, 'id' | 'log'>): string {
  return hashText(`ferry/1/draft:${id}:${log}`).slice(0, 32);
}

function asPicked({ files, folders }: CompositionState): DraftFiles {
  const all = [...files, ...folders.flatMap((folder) => folder.files)];
  return {
    files: files.map((file) => (file.original ? { ...file.original, preview: file.preview } : file)),
    folders: folders.map((folder) => ({ ...folder, files: folder.files.map((file) => file.original ?? file) })),
    withoutLocations: all.some(({ location }) => location === 'removed'),
  };
}

const isEmpty = ({ files, folders }: CompositionState): boolean => files.length + folders.length === 0;

/** Saves each composer's attachments as they change, and brings them back after a restart. `Compositions` owns it. */
export class DraftKeeper {
  /** The drafts that are on the shelf. */
  private readonly kept = new Set<string>();
  private readonly listed: Promise<void>;

  constructor(
    private readonly ferry: Pick<Ferry, 'chat' | 'storage'>,
    private readonly shell: Pick<Shell, 'drafts' | 'log'>,
  ) {
    this.listed = this.logged(shell.drafts.ids().then((ids) => ids.forEach((id) => this.kept.add(id))));
    void this.listed.then(() => ferry.chat.conversations$.subscribe((all) => this.forgetOthers(all)));
    ferry.storage.vault?.status$
      .pipe(
        map(({ state }) => state !== 'off'),
        distinctUntilChanged(),
        filter(Boolean),
      )
      .subscribe(() => void this.logged(shell.drafts.forgetContents()));
  }

  async follow(id: string, composition: Composition): Promise<void> {
    await this.listed;
    if (this.kept.has(id)) await this.logged(this.restore(id, composition));
    composition.state$
      .pipe(distinctUntilChanged((a, b) => a.files === b.files && a.folders === b.folders))
      .subscribe((state) => (isEmpty(state) ? this.forget(id) : this.keep(id, asPicked(state))));
  }

  private async restore(id: string, composition: Composition): Promise<void> {
    const restoring = this.shell.drafts.restore(id);
    // It takes its turn at once, so that a Send that is pressed meanwhile waits for the files.
    const attaching = composition
      .attach(restoring.then((draft) => ({ files: [...(draft?.files ?? [])], folders: [...(draft?.folders ?? [])] })))
      .then(
        () => true,
        () => false,
      );
    const draft = await restoring;
    if (!draft) return;
    const show = (losses: DraftLosses): void => {
      if (Object.values(losses).flat().length > 0) composition.showLosses(losses);
    };
    const { gone, notKept, changed } = draft;
    show({ gone, notKept, changed });
    if (draft.withoutLocations) await composition.removeLocations();
    if (await attaching) return;
    // One file that can't be read keeps them all from being attached.
    show({ gone, notKept: [...notKept, ...[...draft.files, ...draft.folders].map(({ name }) => name)], changed: [] });
  }

  private keep(id: string, draft: DraftFiles): void {
    // The vault's promise is that no file's content lies in the profile unencrypted.
    const withContents = (this.ferry.storage.vault?.status$.value.state ?? 'off') === 'off';
    this.kept.add(id);
    void this.logged(this.shell.drafts.keep(id, draft, { withContents }));
  }

  private forget(id: string): void {
    if (this.kept.delete(id)) void this.logged(this.shell.drafts.keep(id, NOTHING, { withContents: false }));
  }

  private forgetOthers(conversations: readonly Conversation[]): void {
    for (const id of this.kept) if (!conversations.some((one) => draftIdOf(one) === id)) this.forget(id);
  }

  private logged(work: Promise<void>): Promise<void> {
    return work.catch((error: unknown) => this.shell.log('Could not keep a draft’s attachments', error));
  }
}
