import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import { traitsOf } from '../../../../shared-kernel/files/file-traits';
import type { Grant } from '../../../../shared-kernel/ipc/file-store-contract';
import type { FileToPlace, FolderShape, PlacesApi } from '../../../../shared-kernel/ipc/places-contract';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { Attachment, Message } from '../../../../shared-kernel/records';
import { groupBy } from '../../runtime/group-by';
import type { Log } from '../../runtime/log';
import type { Catalog } from '../catalog';
import type { DownloadControl } from './download-control';

/** The folder that a transfer's files make, if they make one. With no name, it is one only if they lie in folders. */
export type SentShape = Partial<FolderShape>;
export type ShapeLookup = (transferId: string) => SentShape | undefined | Promise<SentShape | undefined>;

export interface DownloadPlacesOptions {
  /** Absent in a browser, where every download stays in the store. */
  places: PlacesApi | undefined;
  records: Pick<Records, 'get-messages-by-id'>;
  catalog: Catalog;
  control: DownloadControl;
  log: Log;
}

/** What the person has asked for, until the store has been told. It is tried again whenever one of its files opens. */
interface Request {
  transferId: string;
  files: readonly Attachment[];
  /** Of the same transfer, and under way already. */
  running: readonly Attachment[];
  to?: Grant;
  placing?: Promise<void>;
}

function toPlace(file: Attachment): FileToPlace {
  const { name, folder, state } = file;
  return { ...storedFileOf(file), ...traitsOf(file), name, folder, isComplete: state === 'complete' };
}

function folderOf(shape: SentShape | undefined, files: readonly Attachment[]): FolderShape | undefined {
  const { name, emptyFolders = [], links } = shape ?? {};
  const hasFolders = emptyFolders.length > 0 || files.some(({ folder }) => folder.length > 0);
  return shape && (name !== undefined || hasFolders) ? { name: name ?? 'Files', emptyFolders, links } : undefined;
}

/** Sends the downloads that a person chooses to their download folder. There is one for the life of the peer. */
export class DownloadPlaces {
  /** By file. */
  private readonly requests = new Map<string, Request>();
  /** By message. */
  private readonly amendments = new Map<string, Promise<void>>();
  private readonly lookups: ShapeLookup[] = [];

  constructor(private readonly options: DownloadPlacesOptions) {}

  addShapes(lookup: ShapeLookup): void {
    this.lookups.push(lookup);
  }

  /** Resolves once they have their place. If they can't have it, their cards say why too. */
  async download(files: readonly Attachment[], to?: Grant): Promise<void> {
    const { places, catalog, control } = this.options;
    const rows = files.map((file) => catalog.current(file.id) ?? file);
    const requests: Request[] = [];
    for (const [transferId, group] of places ? groupBy(rows, ({ messageId }) => messageId) : []) {
      // To resume a download is not to choose another place for it.
      if (!to && !group.some(({ state }) => state === 'offered' || state === 'lost')) continue;
      const request = { transferId, files: group, running: group.filter(({ state }) => state === 'wanted'), to };
      for (const { id } of group) this.requests.set(id, request);
      requests.push(request);
    }
    control.start(files, false);
    await Promise.all(requests.map((request) => this.carryOut(request)));
  }

  /** Into the store, unless they have a place already. */
  fetch(files: readonly Attachment[], onDemand: boolean): void {
    for (const { id } of files) if (!this.requests.get(id)?.placing) this.requests.delete(id);
    this.options.control.start(files, onDemand);
  }

  /** For files that are whole in the store, or are about to be written to it with no download. */
  async place(files: readonly Attachment[]): Promise<void> {
    for (const [transferId, group] of groupBy(files, ({ messageId }) => messageId))
      await this.tellStore({ transferId, files: group, running: [] });
  }

  /** An early message does not say all that its folder holds, nor all about its files. Call before they open again. */
  signed(message: Message, rows: readonly Attachment[]): void {
    const { places, catalog, log } = this.options;
    if (!places || catalog.early.of(message.id).every(({ state }) => state === 'offered' || state === 'complete'))
      return;
    const amend = async (): Promise<void> => {
      await Promise.allSettled(rows.flatMap(({ id }) => this.requests.get(id)?.placing ?? []));
      await places['amend-places']({
        transferId: message.id,
        files: rows.map(toPlace),
        shape: folderOf(message.set, rows),
      });
    };
    const amending = amend()
      .catch((error: unknown) => log('Could not amend a download', error))
      .finally(() => this.amendments.delete(message.id));
    this.amendments.set(message.id, amending);
  }

  /** A download must not open before this has resolved. */
  async whenPlaced(id: string): Promise<void> {
    const request = this.requests.get(id);
    if (request) await this.carryOut(request);
    await this.amendments.get(this.options.catalog.current(id)?.messageId ?? '');
  }

  private carryOut(request: Request): Promise<void> {
    // Not at once: telling the store reopens downloads, and they ask for this very promise.
    const telling = (): Promise<void> => Promise.resolve().then(() => this.tellStore(request));
    return (request.placing ??= telling().then(
      () => {
        for (const { id } of request.files) if (this.requests.get(id) === request) this.requests.delete(id);
      },
      (error: unknown) => {
        request.placing = undefined;
        throw error;
      },
    ));
  }

  private async tellStore(request: Request): Promise<void> {
    const { places, catalog, control } = this.options;
    const { transferId, files, to } = request;
    if (!places || (!to && (await places['get-download-folder']()) === undefined)) return;
    // The store can't move a download that is open. They open again once they have their place.
    const running = request.running.filter(({ id }) => catalog.current(id)?.state === 'wanted');
    request.running = [];
    control.halt(running, 'pause');
    control.start(running, false);

    const whole = await this.wholeFolder(transferId, files);
    const isAsked = ({ state }: Attachment): boolean =>
      state !== 'complete' || files.every((one) => one.state === state);
    const placed = whole?.files ?? files.filter(isAsked);
    await places['place-files']({ transferId, files: placed.map(toPlace), shape: whole?.shape, to });
  }

  /** Undefined unless the files are of a folder, and are all that it lacks. Some of a folder come as single files. */
  private async wholeFolder(
    transferId: string,
    files: readonly Attachment[],
  ): Promise<{ shape: FolderShape; files: Attachment[] } | undefined> {
    const sent = await this.shapeOf(transferId);
    if (!sent) return undefined;
    const asked = new Map(files.map((file) => [file.id, file]));
    const others = (await this.options.catalog.all({ messageId: transferId })).filter(({ id }) => !asked.has(id));
    if (others.some(({ state }) => state !== 'complete')) return undefined;
    const all = [...files, ...others].sort((a, b) => a.position - b.position);
    const shape = folderOf(sent, all);
    return shape && { shape, files: all };
  }

  private async shapeOf(transferId: string): Promise<SentShape | undefined> {
    for (const lookup of this.lookups) {
      const shape = await lookup(transferId);
      if (shape) return shape;
    }
    return (await this.options.records['get-messages-by-id']({ ids: [transferId] }))[0]?.set;
  }
}
