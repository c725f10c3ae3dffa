import { BehaviorSubject, Subject } from 'rxjs';
import { errorKind, FerryError } from '../../../shared-kernel/errors/ferry-error';
import { MAX_FILES_PER_MESSAGE } from '../../../shared-kernel/limits';
import type { Conversation, Message } from '../../../shared-kernel/records';
import type { Chat, Draft, Ferry, Files, PickedFolder } from '../../domains/ferry';
import type { DraftLosses } from '../../shell/draft-shelf';
import type { Picked, Shell } from '../../shell/shell';
import {
  allFiles,
  examine,
  examineFolder,
  withoutLocations,
  type ExaminedFile,
  type ExaminedFolder,
} from '../media/examine';
import { isNamedAsMedia } from '../media/location/find-location';
import { DraftKeeper, draftIdOf } from './draft-keeper';

/** Previews take time to make and room in the message, and the timeline shows only the first of a large set. */
const MAX_PREVIEWS = 20;

function needsWarning({ location }: ExaminedFile): boolean {
  return location === 'present' || location === 'kept' || location === 'doubtful';
}

export interface CompositionState {
  text: string;
  replyTo?: Message;
  /** While a message is edited, the draft waits in `text`. */
  editing?: { message: Message; text: string };
  files: readonly ExaminedFile[];
  folders: readonly ExaminedFolder[];
  /** Files are being listed, examined or cleaned. */
  busy: boolean;
  /** What did not come back with the draft after a restart. */
  losses?: DraftLosses;
}

/** What one conversation's composer holds. It outlives the composer, which goes when another conversation opens. */
export class Composition {
  readonly state$: BehaviorSubject<CompositionState>;
  readonly sent$ = new Subject<void>();
  readonly focusWanted$ = new Subject<void>();
  private work: Promise<unknown> = Promise.resolve();
  private lastOwn?: Message;
  private stopHashing?: () => void;

  constructor(
    private readonly chat: Pick<Chat, 'send' | 'edit' | 'saveDraft'>,
    private readonly conversation: Pick<Conversation, 'id' | 'draft'>,
    private readonly files?: Pick<Files, 'hashAhead'>,
    private readonly shell?: Pick<Shell, 'openPicked'>,
  ) {
    this.state$ = new BehaviorSubject<CompositionState>({
      text: conversation.draft,
      files: [],
      folders: [],
      busy: false,
    });
  }

  type(text: string): void {
    const { editing } = this.state$.value;
    if (editing) return this.change({ editing: { ...editing, text } });
    this.change({ text });
    this.chat.saveDraft(this.conversation.id, text);
  }

  reply(message: Message): void {
    this.changeAndFocus({ replyTo: message, editing: undefined });
  }

  edit(message = this.lastOwn): void {
    if (message) this.changeAndFocus({ editing: { message, text: message.text } });
  }

  /** The message that `edit` takes when it is given none. */
  offerForEditing(message: Message | undefined): void {
    this.lastOwn = message;
  }

  /** What was typed into an edit of a message that is deleted joins the draft. */
  forget(messageId: string): void {
    const { replyTo, editing } = this.state$.value;
    if (replyTo?.id === messageId) this.change({ replyTo: undefined });
    if (editing?.message.id !== messageId) return;
    this.change({ editing: undefined });
    if (editing.text !== editing.message.text) this.restore({ text: editing.text, files: [], folders: [] });
  }

  /** Stops editing, or else stops replying. */
  backOut(): void {
    this.changeAndFocus(this.state$.value.editing ? { editing: undefined } : { replyTo: undefined });
  }

  attach(picking: Promise<Picked>): Promise<void> {
    // Its failure is reported when its turn comes, and must not count as unhandled until then.
    picking.catch(() => undefined);
    return this.inTurn(async () => {
      const picked = await picking;
      const count = this.state$.value.files.length + picked.files.length;
      if (count > MAX_FILES_PER_MESSAGE) {
        throw new FerryError('too-many-files.composer', { most: MAX_FILES_PER_MESSAGE });
      }
      const examined: ExaminedFile[] = [];
      let previews = this.state$.value.files.filter(({ preview }) => preview).length;
      for (const file of picked.files) {
        const withPreview = previews < MAX_PREVIEWS && (count <= MAX_PREVIEWS || isNamedAsMedia(file.name));
        examined.push(await examine(file, withPreview, this.shell));
        if (examined.at(-1)?.preview) previews++;
      }
      const added = await Promise.all(picked.folders.map((folder) => examineFolder(folder, this.shell)));
      const { files, folders } = this.state$.value;
      this.changeAndFocus({ files: [...files, ...examined], folders: [...folders, ...added] });
    });
  }

  detach(items: readonly (ExaminedFile | PickedFolder)[]): void {
    const { files, folders } = this.state$.value;
    const gone = new Set(items);
    this.changeAndFocus({
      files: files.filter((file) => !gone.has(file)),
      folders: folders.filter((folder) => !gone.has(folder)),
    });
  }

  showLosses(losses: DraftLosses | undefined): void {
    this.change({ losses });
  }

  removeLocations(): Promise<void> {
    return this.inTurn(async () => {
      const cleaned = await withoutLocations(this.state$.value, this.shell);
      const replace = (all: readonly ExaminedFile[]): ExaminedFile[] => all.map((file) => cleaned.get(file) ?? file);
      const { files, folders } = this.state$.value;
      this.changeAndFocus({
        files: replace(files),
        folders: folders.map((folder) => ({ ...folder, files: replace(folder.files) })),
      });
    });
  }

  async submit(): Promise<void> {
    const { editing, busy, ...before } = this.state$.value;
    if (editing) {
      if (editing.text !== editing.message.text) await this.chat.edit(editing.message, editing.text);
      return this.changeAndFocus({ editing: undefined });
    }
    if (busy) {
      const succeeded = await this.work;
      // A file must not leave with a location that the person has had no chance to see.
      if (this.state$.value.losses !== before.losses) return;
      const shown = new Set(allFiles(before));
      if (!succeeded || allFiles(this.state$.value).some((file) => needsWarning(file) && !shown.has(file))) return;
    }
    const stopHashing = this.hashAttached();
    await this.send().finally(stopHashing);
  }

  /** The composer empties at once, as hashing can take minutes. Whatever is not sent comes back. */
  private async send(): Promise<void> {
    const { text, replyTo, files, folders } = this.state$.value;
    // A message holds loose files or one folder. The text goes with the first.
    const parts: (PickedFolder | undefined)[] =
      files.length > 0 || folders.length === 0 ? [undefined, ...folders] : [...folders];
    if (!text.trim() && files.length + folders.length === 0) return;
    this.changeAndFocus({ replyTo: undefined, files: [], folders: [], losses: undefined });
    this.type('');
    this.sent$.next();

    for (const [index, folder] of parts.entries()) {
      const words: Draft =
        index === 0 ? { text: text.replace(/^\s*\n|\s+$/g, ''), replyTo: replyTo?.id } : { text: '' };
      try {
        await this.chat.send(this.conversation.id, { ...words, files: folder?.files ?? files, folder });
      } catch (error) {
        const cancelled = errorKind(error) === 'cancelled';
        const unsent = parts.slice(cancelled ? index + 1 : index);
        this.restore({
          ...(index === 0 ? { text, replyTo } : { text: '' }),
          files: unsent.includes(undefined) ? files : [],
          folders: unsent.filter((part) => part !== undefined),
        });
        if (cancelled) return;
        throw error;
      }
    }
  }

  private restore(unsent: Omit<CompositionState, 'busy'>): void {
    const now = this.state$.value;
    const text = [unsent.text, now.text].filter(Boolean).join('\n');
    this.change({
      text,
      replyTo: now.replyTo ?? unsent.replyTo,
      files: [...unsent.files, ...now.files],
      folders: [...unsent.folders, ...now.folders],
    });
    this.chat.saveDraft(this.conversation.id, text);
  }

  private inTurn(task: () => Promise<void>): Promise<void> {
    this.change({ busy: true });
    const done = this.work.then(task);
    const work = done
      .then(
        () => true,
        () => false,
      )
      .finally(() => this.work === work && this.change({ busy: false }));
    this.work = work;
    return work.then(() => done);
  }

  private change(change: Partial<CompositionState>): void {
    this.state$.next({ ...this.state$.value, ...change });
    if (!change.files && !change.folders) return;
    // The new hold comes first, so that a file which is still attached keeps what has been hashed of it.
    const stopEarlier = this.stopHashing;
    this.stopHashing = this.hashAttached();
    stopEarlier?.();
  }

  private hashAttached(): (() => void) | undefined {
    return this.files?.hashAhead(allFiles(this.state$.value));
  }

  private changeAndFocus(change: Partial<CompositionState>): void {
    this.change(change);
    this.focusWanted$.next();
  }
}

export class Compositions {
  private readonly all = new Map<string, Composition>();
  private readonly drafts: DraftKeeper;

  constructor(
    private readonly ferry: Pick<Ferry, 'chat' | 'files' | 'storage'>,
    private readonly shell: Pick<Shell, 'openPicked' | 'drafts' | 'log'>,
  ) {
    this.drafts = new DraftKeeper(ferry, shell);
    ferry.chat.deletions$.subscribe((messageId) => this.all.forEach((composition) => composition.forget(messageId)));
  }

  of(conversation: Conversation): Composition {
    const id = draftIdOf(conversation);
    const known = this.all.get(id);
    if (known) return known;
    const composition = new Composition(this.ferry.chat, conversation, this.ferry.files, this.shell);
    this.all.set(id, composition);
    void this.drafts.follow(id, composition);
    return composition;
  }
}
