import { Subject } from 'rxjs';
import { NO_CONVERSATION } from '../../../shared-kernel/files/attachment-path';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Attachment, Conversation } from '../../../shared-kernel/records';
import type { Network } from '../network/network';
import type { PeerLink } from '../network/peer-link';
import type { DownloadEvent } from './download/download-state';
import { PeerSources, type PeerSourcesOptions } from './peer/peer-sources';
import type { Source, SourceProvider } from './ports';

export interface HoldersOptions extends Omit<PeerSourcesOptions, 'onChange'> {
  network: Network;
  isBlocked(peerId: PeerId): boolean;
  findConversation(id: string): Conversation | undefined;
}

/** Picks conversations by their id. */
export type Reach = (conversationId: string) => boolean;

/** Each kind says which downloads it concerns, so that the others cost nothing. */
export type HolderNews =
  | { type: 'returned'; holder: PeerId; reaches: Reach }
  | { type: 'left'; reaches: Reach }
  /** A holder has a new pipe, which matters only to downloads that are running. */
  | { type: 'pipe-opened' }
  /** It is to be believed only if `concerns` accepts the file. */
  | { type: 'about-file'; fileId: string; concerns: (file: Attachment) => boolean; event: DownloadEvent };

const EVERYWHERE = (): boolean => true;

/** What decides who may have a file. */
type Owned = Pick<Attachment, 'conversationId'> & Partial<Pick<Attachment, 'messageId' | 'cameBy'>>;

/** Everyone who could be asked for a file, and what they have said. There is one for the life of the peer. */
export class Holders {
  readonly news$ = new Subject<HolderNews>();
  private readonly peers = new Map<PeerLink, PeerSources>();
  /** The peers of each conversation that has been asked about, until one of its links changes. */
  private readonly byConversation = new Map<string, { peers: PeerSources[]; own: Source[] }>();
  /** The other end of each code, by its transfer's id. */
  private readonly guests = new Map<string, PeerSources>();
  private readonly providers: SourceProvider[] = [];

  constructor(private readonly options: HoldersOptions) {
    options.network.linked$.subscribe((link) => this.addLink(link));
  }

  add(provider: SourceProvider): void {
    this.providers.push(provider);
    provider.returned$.subscribe((holder) => this.news$.next({ type: 'returned', holder, reaches: EVERYWHERE }));
    provider.offered$.subscribe(({ holder, fileId }) =>
      this.news$.next({ type: 'about-file', fileId, concerns: EVERYWHERE, event: { type: 'holder-returned', holder } }),
    );
  }

  /** For the link of a code. A transfer has one at a time. */
  addGuest(link: PeerLink): void {
    this.addLink(link, true);
  }

  /** Whether a file may pass over this link, in either direction. A code's link has its transfer's id for a room. */
  shares(link: PeerLink, { conversationId, messageId, cameBy }: Owned): boolean {
    if (cameBy === 'code') return link.roomId === messageId;
    const conversation = this.options.findConversation(conversationId);
    return (
      conversation !== undefined &&
      this.options.network.belongs(link, conversation) &&
      !this.options.isBlocked(link.peerId)
    );
  }

  /** Every pipe that may be asked now. */
  sourcesFor(file: Attachment): readonly Source[] {
    return this.withProvided(
      file,
      this.peersOf(file).peers.flatMap((peer) => peer.sources()),
    );
  }

  /** One source for each holder, which is enough to tell whether a download can start, and costs nothing to list. */
  holdersOf(file: Attachment): readonly Source[] {
    return this.withProvided(file, this.peersOf(file).own);
  }

  blockedChanged(unblocked: readonly PeerId[]): void {
    this.byConversation.clear();
    this.news$.next({ type: 'left', reaches: EVERYWHERE });
    for (const holder of unblocked) this.news$.next({ type: 'returned', holder, reaches: EVERYWHERE });
  }

  private withProvided(file: Attachment, ofPeers: readonly Source[]): readonly Source[] {
    const provided = this.providers.flatMap((provider) => provider.sourcesFor(file));
    return provided.length > 0 ? ofPeers.concat(provided) : ofPeers;
  }

  private peersOf(file: Attachment): { peers: PeerSources[]; own: Source[] } {
    const { conversationId } = file;
    if (file.cameBy === 'code') {
      const guest = this.guests.get(file.messageId);
      return guest ? { peers: [guest], own: [guest.own] } : { peers: [], own: [] };
    }
    if (!this.options.findConversation(conversationId)) return { peers: [], own: [] };
    const known = this.byConversation.get(conversationId);
    if (known) return known;
    // Two people who share several rooms have several links, and one is enough for a direct conversation.
    const byHolder = new Map<PeerId, PeerSources>();
    for (const [link, peer] of this.peers)
      if (!byHolder.has(peer.own.holder) && this.shares(link, { conversationId })) byHolder.set(peer.own.holder, peer);
    const peers = [...byHolder.values()];
    const found = { peers, own: peers.map(({ own }) => own) };
    this.byConversation.set(conversationId, found);
    return found;
  }

  /** Two running copies of one profile have different files, so each is a holder of its own. */
  private holderFor({ peerId, roomId }: PeerLink): string {
    const taken = [...this.peers].filter(([other]) => other.peerId === peerId && other.roomId === roomId);
    let holder = peerId;
    for (let copy = 2; taken.some(([, { own }]) => own.holder === holder); copy++) holder = `${peerId} ${copy}`;
    return holder;
  }

  private addLink(link: PeerLink, isGuest = false): void {
    const holder = this.holderFor(link);
    const reaches: Reach = (conversationId) =>
      isGuest ? conversationId === NO_CONVERSATION : this.shares(link, { conversationId });
    const forgetPeers = (): void => {
      for (const id of this.byConversation.keys())
        if (reaches(id) || !this.options.findConversation(id)) this.byConversation.delete(id);
    };
    // This comes before the link's requests fail, or the places that they free would go to files with no holder.
    link.closed$.subscribe(() => {
      this.peers.delete(link);
      if (isGuest) this.guests.delete(link.roomId);
      forgetPeers();
      this.news$.next({ type: 'left', reaches });
    });
    const peer = new PeerSources(link, holder, {
      ...this.options,
      onChange: () => this.news$.next({ type: 'pipe-opened' }),
    });
    const tell = (fileId: string, event: DownloadEvent): void =>
      this.news$.next({ type: 'about-file', fileId, concerns: (file) => this.shares(link, file), event });
    link.messages$.subscribe((message) => {
      if (message.type === 'file-have' || message.type === 'file-not-found') {
        tell(message.fileId, { type: 'holder-has', holder, has: message.have });
        if (message.type === 'file-not-found') peer.notFound(message.requestId);
      } else if (message.type === 'file-cancel' && message.requestId === undefined) {
        tell(message.fileId, { type: 'holder-declined', holder });
      }
    });
    this.peers.set(link, peer);
    if (isGuest) this.guests.set(link.roomId, peer);
    forgetPeers();
    this.news$.next({ type: 'returned', holder, reaches });
  }
}
