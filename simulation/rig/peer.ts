import { cpSync, rmSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { firstValueFrom } from 'rxjs';
import type { Ferry } from '../../renderer/domains/ferry';
import { PeerProcess } from './peer-process';
import { asWork } from './virtual-time';
import type { World } from './world';

export interface PeerOptions {
  /** Real TLS lanes on loopback. They run on real time, which virtual time does not wait for. */
  lanes?: boolean;
  /** A profile to start from, which is copied. */
  from?: string;
}

/** A person's computer in a World. It outlives the runs of its app, and offers what a person can do and see. */
export class Peer {
  clockSkewMs = 0;
  reachesRelays = true;
  /** What the app has written to its log. */
  readonly logged: { message: string; error?: unknown }[] = [];
  /** How often each operation of the rows, the store and the vault has been called. */
  readonly calls = new Map<string, number>();
  /** The URL of each request that was meant for a relay. */
  readonly requests: string[] = [];
  /** By operation: runs in its place, to fail, delay or watch it. */
  readonly interceptors: Record<string, (input, real: (input?) => Promise<unknown>) => Promise<unknown>> = {};
  process: PeerProcess | undefined;
  id: string;

  constructor(
    readonly world: World,
    readonly name: string,
    readonly folder: string,
    readonly options: PeerOptions,
  ) {
    if (options.from) this.restore(options.from);
  }

  get ferry(): Ferry {
    return this.process.ferry;
  }

  /** The rows as they are on disk. */
  get records() {
    return this.process.profile.records;
  }

  async start() {
    this.process = new PeerProcess(this);
    await this.world.finish(this.process.start());
    this.id = this.ferry.me.id;
  }

  async stop() {
    const { process } = this;
    this.process = undefined;
    await process?.stop();
  }

  async crash() {
    const { process } = this;
    this.process = undefined;
    await process?.kill();
  }

  async restart() {
    await this.stop();
    await this.start();
  }

  /** Copies the profile of an app that is not running, and gives the copy's path. */
  backUp() {
    const copy = this.world.newFolder();
    cpSync(this.folder, copy, { recursive: true, preserveTimestamps: true });
    return copy;
  }

  restore(copy: string) {
    rmSync(this.folder, { recursive: true, force: true });
    cpSync(copy, this.folder, { recursive: true, preserveTimestamps: true });
  }

  set(change) {
    return this.world.finish(this.ferry.updateSettings(change));
  }

  conversation(id: string) {
    return this.ferry.chat.conversations$.value.find((one) => one.id === id);
  }

  /** Sends text, and files given as `{ name: bytes }`. Gives the message. */
  async send(conversationId: string, text: string, files: Record<string, Uint8Array> = {}) {
    const picked = Object.entries(files).map(([name, bytes]) => ({
      name,
      size: bytes.length,
      folder: [],
      blob: new Blob([bytes]),
    }));
    await this.world.finish(this.ferry.chat.send(conversationId, { text, files: picked }));
    return (await this.messages(conversationId)).findLast((one) => one.author === this.id && one.text === text);
  }

  /** Oldest first. */
  async messages(conversationId: string) {
    const messages = [];
    for (let after = ''; ; after = messages.at(-1).order) {
      const page = await asWork(this.records['get-messages']({ conversationId, after, limit: 1000 }));
      messages.push(...page);
      if (page.length < 1000) return messages;
    }
  }

  async texts(conversationId: string) {
    return (await this.messages(conversationId)).filter(({ deleted }) => !deleted).map(({ text }) => text);
  }

  /** What the cards of a message show. */
  files(messageId: string) {
    return firstValueFrom(this.ferry.files.watchMessage(messageId));
  }

  /** Waits for the message, downloads its files, and gives their bytes. */
  async download(messageId: string) {
    const { world, ferry } = this;
    await world.until(async () => (await this.records['get-messages-by-id']({ ids: [messageId] })).length > 0);
    const files = (await this.files(messageId)).map(({ attachment }) => attachment);
    ferry.files.download(files);
    await world.until(async () => (await this.files(messageId)).every(({ status }) => status === 'complete'));
    return Promise.all(files.map((file) => this.read(file)));
  }

  read(file) {
    return buffer(this.ferry.files.read(file));
  }
}
