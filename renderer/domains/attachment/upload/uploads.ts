import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import { errorKind } from '../../../../shared-kernel/errors/ferry-error';
import { MAX_OPEN_REQUESTS_PER_PEER, MAX_PIECES_PER_REQUEST } from '../../../../shared-kernel/limits';
import { PIECES_PER_BLOCK } from '../../../../shared-kernel/pieces/merkle';
import type { PeerMessageOf } from '../../../../shared-kernel/wire/peer-messages';
import { count, intersect, NO_PIECES, span, subtract, type PieceSet } from '../../../../shared-kernel/pieces/piece-set';
import { pieceCount } from '../../../../shared-kernel/pieces/pieces';
import type { Attachment } from '../../../../shared-kernel/records';
import type { PeerLink } from '../../network/peer-link';
import type { Log } from '../../runtime/log';
import { Interests } from './interests';
import { PeerOutlets, type OutletOptions } from './peer-outlets';
import { UploadMeters } from './upload-meters';

const MAX_RANGES_TOLD = 1024;

export interface UploadsOptions extends OutletOptions {
  find(fileId: string): Promise<Attachment | undefined>;
  /** Every complete file, a page at a time. */
  wholeFiles(): AsyncIterable<readonly Attachment[]>;
  mayServe(link: PeerLink, file: Attachment): boolean;
  servable(file: Attachment): PieceSet;
  log: Log;
}

interface Peer {
  outlets: PeerOutlets;
  requests: Map<number, { fileId: string; stop: AbortController }>;
}

function covers(have: PieceSet, want: PeerMessageOf<'file-request'>['want']): boolean {
  if ('pieces' in want)
    return count([want.pieces]) <= MAX_PIECES_PER_REQUEST && subtract([want.pieces], have).length === 0;
  return intersect(have, span(want.hashes * PIECES_PER_BLOCK, (want.hashes + 1) * PIECES_PER_BLOCK)).length > 0;
}

/**
 * Answers requests: whoever has a piece serves it, to those who belong to the file's conversation.
 * There is one for the life of the peer, and a link's requests end when it closes.
 */
export class Uploads {
  readonly meters: UploadMeters;
  private readonly peers = new Map<PeerLink, Peer>();
  private readonly interests = new Interests();

  constructor(private readonly options: UploadsOptions) {
    this.meters = new UploadMeters(options.timers);
  }

  serve(link: PeerLink): void {
    const peer: Peer = { outlets: new PeerOutlets(link, this.options), requests: new Map() };
    this.peers.set(link, peer);
    link.messages$.subscribe((message) => {
      if (message.type === 'file-request') void this.answer(link, peer, message);
      if (message.type === 'file-cancel' && message.requestId !== undefined)
        peer.requests.get(message.requestId)?.stop.abort();
    });
    link.closed$.subscribe(() => {
      this.peers.delete(link);
      this.interests.forget(link);
      for (const { stop } of peer.requests.values()) stop.abort();
    });
  }

  /** Tells those who asked in vain, if there is more of the file than they know of. */
  offer(file: Attachment): void {
    const have = this.options.servable(file);
    const isWhole = count(have) >= pieceCount(file.size);
    for (const [link, told] of this.interests.in(file.id, isWhole)) {
      if (!this.options.mayServe(link, file)) continue;
      if (count(have) > told) link.send({ type: 'file-have', fileId: file.id, have: have.slice(0, MAX_RANGES_TOLD) });
      if (isWhole) this.interests.delete(link, file.id);
      else this.interests.set(link, file.id, count(have));
    }
  }

  /** For when someone may be served who could not be before. */
  async offerAll(): Promise<void> {
    const remembered = new Set(this.interests.fileIds());
    for (const fileId of remembered) {
      const file = await this.options.find(fileId);
      if (file) this.offer(file);
    }
    if (this.interests.wantingAll.size === 0) return;
    for await (const files of this.options.wholeFiles())
      for (const file of files) if (!remembered.has(file.id)) this.offer(file);
  }

  /** Stops all of these files for everyone who is getting any of them, so that a folder stops as one. */
  cancel(files: readonly Attachment[]): void {
    const ids = new Set(files.map(({ id }) => id));
    const receivers = new Set(files.flatMap(({ id }) => this.meters.of(id).map(({ peerId }) => peerId)));
    for (const [link, { requests }] of this.peers) {
      if (!receivers.has(link.peerId)) continue;
      for (const { fileId, stop } of requests.values()) if (ids.has(fileId)) stop.abort();
      for (const file of files)
        if (this.options.mayServe(link, file)) link.send({ type: 'file-cancel', fileId: file.id });
    }
    for (const id of ids) this.meters.forget(id);
  }

  private async answer(link: PeerLink, peer: Peer, request: PeerMessageOf<'file-request'>): Promise<void> {
    const { requestId, fileId, want, held, urgent = false } = request;
    if (peer.requests.has(requestId) || peer.requests.size >= MAX_OPEN_REQUESTS_PER_PEER) return;
    const stop = new AbortController();
    peer.requests.set(requestId, { fileId, stop });
    let have = NO_PIECES;
    try {
      const file = await this.options.find(fileId);
      // A file of another conversation gets the very answer that an unknown one does.
      if (file && this.options.mayServe(link, file)) have = this.options.servable(file);
      if (file && covers(have, want)) {
        const outlet = peer.outlets.outlet(request.pipe);
        const delivery = { requestId, file: storedFileOf(file), want, urgent, signal: stop.signal };
        // If its pipe has just closed, the asker learns of that by itself.
        return await this.meters.count(file, link.peerId, held, async (onSent) => outlet?.({ ...delivery, onSent }));
      }
    } catch (error) {
      if (errorKind(error) === 'closed') return;
      if (errorKind(error) === 'unexpected') this.options.log('Could not read a file for a peer', error);
      have = NO_PIECES;
    } finally {
      peer.requests.delete(requestId);
    }
    if (this.peers.has(link)) this.interests.set(link, fileId, count(have));
    link.send({ type: 'file-not-found', requestId, fileId, have: have.slice(0, MAX_RANGES_TOLD) });
  }
}
