import { concatMap, defer, finalize, tap, timer, type Observable } from 'rxjs';
import { PIECE_BYTES } from '../../../../shared-kernel/limits';
import type { PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import { bytesIn } from '../../../../shared-kernel/pieces/pieces';
import type { Attachment } from '../../../../shared-kernel/records';
import type { RateLimiter } from '../../../../shared-kernel/scheduling/rate-limiter';
import type { Timers } from '../../runtime/timers';
import type { FetchProgress, Source } from '../ports';
import type { SourceInfo } from './download-state';
import type { Request } from './piece-scheduler';

/** Puts the requests of all downloads to their sources, within the download limit. Downloads owns it. */
export class Fetches {
  /** Open requests, by source. */
  private readonly load = new Map<string, number>();

  constructor(
    private readonly limiter: RateLimiter,
    private readonly timers: Timers,
  ) {}

  infoOf({ id, holder, route, maxCredit }: Source): SourceInfo {
    const limit = this.limiter.rate();
    const allowed = limit > 0 ? Math.max(1, Math.floor(limit / PIECE_BYTES)) : Infinity;
    return { id, holder, route, maxCredit: Math.min(maxCredit, allowed), load: this.load.get(id) ?? 0 };
  }

  fetch(source: Source, file: Attachment, { want, urgent }: Request, have: PieceSet): Observable<FetchProgress> {
    return defer(() => {
      this.addLoad(source.id, 1);
      if ('hashes' in want) return source.fetchHashes(file, want.hashes);
      const fetch$ = source.fetch(file, want.pieces, { urgent, held: bytesIn(file.size, have) });
      return this.paced(bytesIn(file.size, [want.pieces]), fetch$);
    }).pipe(finalize(() => this.addLoad(source.id, -1)));
  }

  /** The download limit works by holding requests back. */
  private paced(bytes: number, fetch$: Observable<FetchProgress>): Observable<FetchProgress> {
    const waitMs = this.limiter.reserve(bytes);
    let unused = bytes;
    return (waitMs > 0 ? timer(waitMs, this.timers).pipe(concatMap(() => fetch$)) : fetch$).pipe(
      tap((progress) => (unused -= progress.bytes)),
      finalize(() => this.limiter.refund(unused)),
    );
  }

  private addLoad(sourceId: string, change: number): void {
    const load = (this.load.get(sourceId) ?? 0) + change;
    if (load > 0) this.load.set(sourceId, load);
    else this.load.delete(sourceId);
  }
}
