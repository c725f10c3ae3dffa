import type { Subscription } from 'rxjs';
import type { PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Catalog } from '../catalog';
import type { Reach } from '../holders';
import { downloadOf, type Download } from './download-state';

/** A download that has more to it than its row says. */
export interface Job {
  file: Attachment;
  size: number;
  state: Download;
  /** By request. */
  fetches: Map<number, Subscription>;
  /** Counts store calls, so that the answer to one that has been overtaken is ignored. */
  turn: number;
  releaseRow(): void;
}

/** The jobs by file and by conversation, each holding its row in the catalog. Downloads owns it. */
export class Jobs {
  private readonly byFile = new Map<string, Job>();
  private readonly byConversation = new Map<string, Set<Job>>();

  constructor(private readonly catalog: Pick<Catalog, 'hold'>) {}

  get(fileId: string): Job | undefined {
    return this.byFile.get(fileId);
  }

  conversationIds(): Iterable<string> {
    return this.byConversation.keys();
  }

  within(reaches: Reach): Job[] {
    return [...this.byConversation].flatMap(([id, jobs]) => (reaches(id) ? [...jobs] : []));
  }

  add(file: Attachment, have: PieceSet): Job {
    const releaseRow = this.catalog.hold([file]);
    const job = { file, size: file.size, state: downloadOf(file, have), fetches: new Map(), turn: 0, releaseRow };
    this.byFile.set(file.id, job);
    this.byConversation.set(
      file.conversationId,
      (this.byConversation.get(file.conversationId) ?? new Set<Job>()).add(job),
    );
    return job;
  }

  remove(job: Job): void {
    const { id, conversationId } = job.file;
    if (this.byFile.get(id) !== job) return;
    this.byFile.delete(id);
    const siblings = this.byConversation.get(conversationId);
    siblings?.delete(job);
    if (siblings?.size === 0) this.byConversation.delete(conversationId);
    job.releaseRow();
  }
}
