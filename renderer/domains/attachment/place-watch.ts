import { problem } from '../../../shared-kernel/errors/ferry-error';
import type { Problem } from '../../../shared-kernel/errors/problem';
import { hasRoot, storedFileOf } from '../../../shared-kernel/files/attachment-path';
import type { PlacesApi, PlaceState } from '../../../shared-kernel/ipc/places-contract';
import type { Attachment } from '../../../shared-kernel/records';
import type { Catalog } from './catalog';
import { slicesOf } from './slices';

/** Of a large folder, each look takes in this many of the files that are here, and as many of those that are lost. */
const SAMPLE = 100;
const FILES_AT_ONCE = 500;

/** How files that were downloaded to a folder of the person's stand now. */
export interface PlaceView {
  /** Why the first that is lost is. */
  problem?: Problem;
}

export interface PlaceWatchOptions {
  places: PlacesApi | undefined;
  catalog: Pick<Catalog, 'current'>;
  onLost: (file: Attachment) => void;
  onReturned: (file: Attachment) => void;
}

/** Keeps rows true to what the person does with their downloads. There is one for the life of the peer. */
export class PlaceWatch {
  private looks = 0;

  constructor(private readonly options: PlaceWatchOptions) {}

  /** Undefined if none of them is in such a folder. */
  async check(files: readonly Attachment[]): Promise<PlaceView | undefined> {
    const { places } = this.options;
    const arrived = files.filter((file) => hasRoot(file) && (file.state === 'complete' || file.state === 'lost'));
    const [first] = arrived;
    if (!places || !first) return undefined;
    const sample = [...this.sampleOf(arrived, 'lost'), ...this.sampleOf(arrived, 'complete')];
    const { states, hasNews } = await this.look(places, sample);
    // What befalls one file of a folder has often befallen them all.
    if (hasNews && sample.length < arrived.length)
      for (const slice of slicesOf(arrived, FILES_AT_ONCE)) await this.look(places, slice);
    if (states.length === 0) return undefined;

    const lost = states.find(({ state }) => state !== 'here');
    const isWhole = files.length > 1 && !lost && files.every(({ state }) => state === 'complete');
    if (isWhole && states.some(({ inDraft }) => inDraft))
      await places['finish-folder']({ transferId: first.messageId });
    return {
      problem: lost && lost.state !== 'here' ? problem(`lost.${lost.state}`, { path: lost.path }) : undefined,
    };
  }

  private sampleOf(files: readonly Attachment[], state: Attachment['state']): Attachment[] {
    const all = files.filter((file) => file.state === state);
    if (all.length <= SAMPLE) return all;
    const start = (this.looks++ % Math.ceil(all.length / SAMPLE)) * SAMPLE;
    return all.slice(start, start + SAMPLE);
  }

  private async look(
    places: PlacesApi,
    files: readonly Attachment[],
  ): Promise<{ states: PlaceState[]; hasNews: boolean }> {
    const { catalog, onLost, onReturned } = this.options;
    const found = await places['check-places']({ files: files.map(storedFileOf) });
    let hasNews = false;
    files.forEach(({ id }, index) => {
      const [row, place] = [catalog.current(id), found[index]];
      if (!row || !place || row.state !== (place.state === 'here' ? 'lost' : 'complete')) return;
      hasNews = true;
      (place.state === 'here' ? onReturned : onLost)(row);
    });
    return { states: found.filter((place) => place !== undefined), hasNews };
  }
}
