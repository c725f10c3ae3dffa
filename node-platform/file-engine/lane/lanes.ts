import { Subject } from 'rxjs';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { LaneApi, LaneEvent } from '../../../shared-kernel/ipc/lane-contract';
import type { PieceStore } from '../../../shared-kernel/store/piece-store';
import { Lane } from './lane';
import { createLaneCertificate, type LaneCertificate } from './lane-certificate';
import { dialPinned, listenPinned, type PinnedOptions } from './pinned-tls';
import { loadNative } from './udp/native';
import { checkUdp, UdpEndpoint } from './udp/udp-endpoint';

/** The engine's lanes, by the ids that the page gave them. */
export class Lanes {
  readonly events$ = new Subject<LaneEvent>();
  readonly api: LaneApi = {
    'lane-fingerprint': async () => (await this.certificate()).fingerprint,
    'lane-listen': async (input) => listenPinned(await this.pinned(input)),
    'lane-dial': async (input) => dialPinned(input.address, input.port, await this.pinned(input)),
    'udp-bind': async ({ laneId, address, stun }) => (await this.bind(laneId, address)).offer(stun),
    'udp-punch': async ({ laneId, offer }) => known(this.endpoints, laneId).connect(offer, this.get(laneId).ends()),
    'udp-check': ({ stun }) => checkUdp(stun),
    'lane-expect': async ({ laneId, requestId, file, range }) =>
      this.get(laneId).receiver.expect(requestId, file, range),
    'lane-send': async (input) => (await this.get(input.laneId).sender).send(input),
    'lane-cancel': async ({ laneId, requestId }) => this.lanes.get(laneId)?.cancel(requestId),
    'lane-close': async ({ laneId }) => this.lanes.get(laneId)?.close(),
  };
  private readonly lanes = new Map<string, Lane>();
  private readonly endpoints = new Map<string, UdpEndpoint>();
  private own: Promise<LaneCertificate> | undefined;

  constructor(private readonly store: PieceStore) {
    this.events$.subscribe(({ type, laneId }) => {
      if (type !== 'lane-closed') return;
      this.lanes.delete(laneId);
      this.endpoints.get(laneId)?.close();
      this.endpoints.delete(laneId);
    });
  }

  closeAll(): void {
    for (const lane of this.lanes.values()) lane.close();
  }

  private certificate(): Promise<LaneCertificate> {
    return (this.own ??= createLaneCertificate());
  }

  private async pinned({ laneId, fingerprint }: { laneId: string; fingerprint: string }): Promise<PinnedOptions> {
    return { ...this.begin(laneId).ends(), fingerprint, certificate: await this.certificate() };
  }

  private async bind(laneId: string, address: string): Promise<UdpEndpoint> {
    const { signal } = this.begin(laneId).ends();
    const native = await loadNative();
    if (signal.aborted || this.endpoints.has(laneId)) throw new FerryError('closed.lane');
    const endpoint = new UdpEndpoint(native, address);
    this.endpoints.set(laneId, endpoint);
    return endpoint;
  }

  private begin(laneId: string): Lane {
    const lane = this.lanes.get(laneId) ?? new Lane(laneId, this.store, (event) => this.events$.next(event));
    this.lanes.set(laneId, lane);
    return lane;
  }

  private get(laneId: string): Lane {
    return known(this.lanes, laneId);
  }
}

function known<Part>(parts: ReadonlyMap<string, Part>, laneId: string): Part {
  const part = parts.get(laneId);
  if (!part) throw new FerryError('closed.lane');
  return part;
}
