import { firstValueFrom, ReplaySubject } from 'rxjs';
import type { FileView } from '../../renderer/domains/attachment/file-view';
import { describeProblem } from '../../shared-kernel/errors/describe';
import { storedPath } from './profile-files';
import type { Peer } from './peer';

/** A file's card, which stays on a peer's screen until that run of the app ends. */
export class Card {
  view: FileView;

  private constructor(readonly peer: Peer) {}

  /** Waits for the message, and gives a card for each of its files. */
  static async of(peer: Peer, { id }: { id: string }) {
    const { world } = peer;
    await world.until(async () => (await peer.records['get-attachments-for-message']({ messageId: id })).length > 0);
    const views$ = new ReplaySubject<readonly FileView[]>(1);
    peer.ferry.files.watchMessage(id).subscribe(views$);
    const cards = (await world.finish(firstValueFrom(views$))).map(() => new Card(peer));
    views$.subscribe((views) => views.forEach((view, index) => (cards[index].view = view)));
    return cards;
  }

  get file() {
    return this.view.attachment;
  }

  get path() {
    return storedPath(this.peer, this.file);
  }

  /** Its problem, in the words that a person would read. */
  get says() {
    const { problem } = this.view;
    return typeof problem === 'object' ? describeProblem(problem) : (problem ?? '');
  }

  /** Presses Download, Resume or Retry. */
  start() {
    this.peer.ferry.files.download([this.file]);
  }

  async shows(status: FileView['status']) {
    if (!(await this.peer.world.time.pass(120_000, () => this.view.status === status)))
      throw new Error(`${this.peer.name}'s ${this.file.name} is ${this.view.status}, not ${status}. ${this.says}`);
  }

  reaches(bytes: number) {
    return this.peer.world.until(() => this.view.received >= bytes);
  }

  async download() {
    this.start();
    await this.shows('complete');
  }
}
