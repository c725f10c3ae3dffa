import { distinct, filter, map, merge, mergeMap, Subject, take, tap, type Observable } from 'rxjs';
import type { Attachment } from '../../shared-kernel/records';
import { treeOf, type Ferry } from '../domains/ferry';
import type { Shell } from './shell';

type Sources = Pick<Ferry, 'codes' | 'files' | 'exports'>;

/**
 * A browser's storage is no place to leave what someone came to download, so what arrives by code or by share link
 * also goes to the browser's downloads. The interface's root owns it, so it outlives the dialog that began a transfer.
 */
export class Arrivals {
  /** False on the desktop, where the profile is a good place for a file. */
  readonly areSaved: boolean;
  private readonly expected$ = new Subject<{ id: string; count: number }>();

  constructor(
    private readonly ferry: Sources,
    private readonly shell: Pick<Shell, 'kind' | 'saveFile' | 'saveStream'>,
  ) {
    this.areSaved = shell.kind === 'browser';
  }

  /** Call it when the download of a share link has begun. */
  expect(transferId: string): void {
    this.expected$.next({ id: transferId, count: 1 });
  }

  /** Saves each arrival while it is subscribed to, and emits the save as it begins. */
  saves(): Observable<Promise<boolean>> {
    const awaited = new Set<string>();
    return merge(this.expected$, this.completedByCode()).pipe(
      filter(({ id }) => this.areSaved && !awaited.has(id)),
      mergeMap(({ id, count }) => {
        awaited.add(id);
        return this.whenWhole(id, count).pipe(tap(() => awaited.delete(id)));
      }),
      map((files) => this.save(files)),
    );
  }

  private completedByCode(): Observable<{ id: string; count: number }> {
    return this.ferry.codes.transfers$.pipe(
      mergeMap((views) => views.filter(({ role, stage }) => role === 'receiver' && stage.status === 'completed')),
      distinct(({ id }) => id),
      map(({ id, files }) => ({ id, count: files.length })),
    );
  }

  private whenWhole(id: string, count: number): Observable<Attachment[]> {
    return this.ferry.files.watchMessage(id).pipe(
      filter((views) => views.length === count && views.every(({ status }) => status === 'complete')),
      take(1),
      map((views) => views.map(({ attachment }) => attachment)),
    );
  }

  /** Several files, or a folder, become one ZIP. */
  private save(files: Attachment[]): Promise<boolean> {
    const [first, second] = files;
    const shape = first && this.ferry.codes.shapeOf(first.messageId);
    const set = shape && { ...shape, count: files.length, size: files.reduce((sum, { size }) => sum + size, 0) };
    if (first && !second && !set) return this.shell.saveFile(first);
    return this.ferry.exports.zip(treeOf({ set }, files), this.shell);
  }
}
