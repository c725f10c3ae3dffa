import { MAX_FILES_PER_MESSAGE } from '../../../../shared-kernel/limits';
import type { PeerLink } from '../../network/peer-link';

const MAX_INTERESTS_PER_LINK = 2 * MAX_FILES_PER_MESSAGE;

/**
 * Who has asked for which file in vain, and waits to be told of it. Uploads owns it. Past a limit, a link's further
 * interests are not remembered, and it is taken to want every file that becomes whole here.
 */
export class Interests {
  readonly wantingAll = new Set<PeerLink>();
  /** With the number of pieces that each link has been told of. */
  private readonly byFile = new Map<string, Map<PeerLink, number>>();
  private readonly byLink = new Map<PeerLink, Set<string>>();

  set(link: PeerLink, fileId: string, told: number): void {
    const files = this.byLink.get(link) ?? new Set<string>();
    if (files.size >= MAX_INTERESTS_PER_LINK && !files.has(fileId)) return void this.wantingAll.add(link);
    this.byLink.set(link, files.add(fileId));
    this.byFile.set(fileId, (this.byFile.get(fileId) ?? new Map<PeerLink, number>()).set(link, told));
  }

  /** Those to tell of a file, each with the number of pieces that it knows of. */
  in(fileId: string, isWhole: boolean): Map<PeerLink, number> {
    const unremembered = isWhole ? [...this.wantingAll].map((link) => [link, 0] as const) : [];
    return new Map([...unremembered, ...(this.byFile.get(fileId) ?? [])]);
  }

  fileIds(): string[] {
    return [...this.byFile.keys()];
  }

  delete(link: PeerLink, fileId: string): void {
    this.byLink.get(link)?.delete(fileId);
    const links = this.byFile.get(fileId);
    links?.delete(link);
    if (links?.size === 0) this.byFile.delete(fileId);
  }

  forget(link: PeerLink): void {
    for (const fileId of this.byLink.get(link) ?? []) this.delete(link, fileId);
    this.byLink.delete(link);
    this.wantingAll.delete(link);
  }
}
