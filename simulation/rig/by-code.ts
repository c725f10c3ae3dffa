import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { CodeStage } from '../../renderer/domains/ferry';
import type { Peer } from './peer';
import { asWork } from './virtual-time';

/** Files as a page has them, from `{ 'folder/name': bytes }`. */
export function picked(files: Record<string, Uint8Array>) {
  return Object.entries(files).map(([path, bytes]) => {
    const folder = path.split('/');
    return { name: folder.pop(), folder, size: bytes.length, blob: new Blob([bytes]) };
  });
}

/** One end of a transfer by code. It follows the transfer through restarts of the app. */
export class CodeEnd {
  constructor(
    readonly peer: Peer,
    readonly id: string,
  ) {}

  static async send(peer: Peer, files, folders = []) {
    return new CodeEnd(peer, await peer.world.finish(peer.ferry.codes.send(files, folders)));
  }

  /** Enters the code at another peer, and waits for the offer. */
  async enterAt(peer: Peer) {
    const end = new CodeEnd(peer, peer.ferry.codes.receive(this.view.code));
    await end.shows('deciding');
    return end;
  }

  get view() {
    return this.peer.ferry.codes.transfers$.value.find(({ id }) => id === this.id);
  }

  accept() {
    return this.peer.world.finish(this.peer.ferry.codes.accept(this.id));
  }

  async shows(status: CodeStage['status'], ms = 120_000) {
    if (!(await this.peer.world.time.pass(ms, () => this.view.stage.status === status)))
      throw new Error(`${this.peer.name}'s transfer is ${JSON.stringify(this.view.stage)}, not ${status}.`);
  }

  reaches(bytes: number) {
    return this.peer.world.until(() => this.view.done >= bytes);
  }

  rows() {
    return asWork(this.peer.records['get-attachments-for-message']({ messageId: this.id }));
  }

  /** What has arrived, as `picked` takes it. */
  async contents() {
    const contents: Record<string, Buffer> = {};
    for (const row of await this.rows()) contents[[...row.folder, row.name].join('/')] = await this.peer.read(row);
    return contents;
  }

  /** Every file in the store, with its part files and notes, and every open transfer in the journal. */
  async leftovers() {
    const tops = ['received', 'direct-messages', 'pieces'].map((top) => join(this.peer.folder, top)).filter(existsSync);
    const entries = tops.flatMap((top) => readdirSync(top, { recursive: true, withFileTypes: true }));
    const open = await asWork(this.peer.records['get-table']({ table: 'code-transfers' }));
    return [...entries.filter((entry) => entry.isFile()).map(({ name }) => name), ...open.map(({ value }) => value)];
  }
}
