import { Subject } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Attachment, Conversation } from '../../../shared-kernel/records';
import type { Network } from '../network/network';
import type { PeerLink } from '../network/peer-link';
import type { Timers } from '../runtime/timers';
import type { DownloadEvent } from './download/download-state';
import { PeerSources } from './peer/peer-sources';
import type { DirectLanes, FileStore, Source, SourceProvider } from './ports';

export interface HoldersOptions {
  network: Network;
  store: FileStore;
  timers: Timers;
  lanes: () => DirectLanes | undefined;
  isBlocked(peerId: PeerId): boolean;
  findConversation(id: string): Conversation | undefined;
}

/** Everyone who could be asked for a file, and what they have said. */
export class Holders {
  /** News for every download. */
  readonly changes$ = new Subject<DownloadEvent>();
  /** News for one download, to be believed only if the link `shares` that file. */
  readonly news$ = new Subject<{ link: PeerLink; fileId: string; event: DownloadEvent }>();
  private readonly peers = new Map<PeerLink, PeerSources>();
  private readonly providers: SourceProvider[] = [];

  constructor(private readonly options: HoldersOptions) {
    options.network.linked$.subscribe((link) => this.onLink(link));
  }

  add(provider: SourceProvider): void {
    this.providers.push(provider);
    provider.returned$.subscribe((holder) => this.changes$.next({ type: 'holder-returned', holder }));
  }

  /** Whether the file may pass over this link, in either direction. */
  shares(link: PeerLink, { conversationId }: Attachment): boolean {
    const conversation = this.options.findConversation(conversationId);
    return (
      conversation !== undefined &&
      this.options.network.belongs(link, conversation) &&
      !this.options.isBlocked(link.peerId)
    );
  }

  sourcesFor(file: Attachment): Source[] {
    // Two people who share several rooms have several links, and one is enough for a direct conversation.
    const byHolder = new Map<PeerId, Source[]>();
    for (const [link, peer] of this.peers) {
      if (this.shares(link, file) && !byHolder.get(link.peerId)?.length) byHolder.set(link.peerId, peer.sources());
    }
    return [...byHolder.values(), ...this.providers.map((provider) => provider.sourcesFor(file))].flat();
  }

  private onLink(link: PeerLink): void {
    const { store, timers, lanes } = this.options;
    const holder = link.peerId;
    const onChange = (): void => this.changes$.next({ type: 'sources-changed' });
    const peer = new PeerSources(link, { store, timers, lanes, onChange });
    this.peers.set(link, peer);
    link.messages$.subscribe((message) => {
      if (message.type === 'file-have' || message.type === 'file-not-found') {
        this.news$.next({ link, fileId: message.fileId, event: { type: 'holder-has', holder, has: message.have } });
        if (message.type === 'file-not-found') peer.notFound(message.requestId);
      } else if (message.type === 'file-cancel' && message.requestId === undefined) {
        this.news$.next({ link, fileId: message.fileId, event: { type: 'holder-declined', holder } });
      }
    });
    link.closed$.subscribe(() => {
      this.peers.delete(link);
      onChange();
    });
    this.changes$.next({ type: 'holder-returned', holder });
  }
}
