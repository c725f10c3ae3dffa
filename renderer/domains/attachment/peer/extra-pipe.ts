import { filter, Subscription, timer } from 'rxjs';
import { randomHex } from '../../../../shared-kernel/ids';
import type { PeerMessage } from '../../../../shared-kernel/wire/peer-messages';
import type { PeerLink } from '../../network/peer-link';
import { stunServersIn } from '../../network/stun-servers';
import type { Timers } from '../../runtime/timers';
import type { DirectLanes, FileStore } from '../ports';
import { channelInlet, laneInlet, type Inlet } from './inlets';

const OPEN_TIMEOUT_MS = 10_000;

export interface PipeEvents {
  onOpen(pipe: string, inlet: Inlet): void;
  /** Called once, whether or not it had opened. */
  onClose(): void;
}

/** Unsubscribing closes the pipe at both ends. */
function openPipe(link: PeerLink, timers: Timers, events: PipeEvents) {
  const pipe = randomHex(16);
  const life = new Subscription(() => {
    link.send({ type: 'pipe-close', pipe });
    events.onClose();
  });
  const close = (): void => life.unsubscribe();
  const timeout = timer(OPEN_TIMEOUT_MS, timers).subscribe(close);
  life.add(timeout);
  const listen = (onMessage: (message: PeerMessage) => void): void =>
    life.add(
      link.messages$
        .pipe(filter((message) => 'pipe' in message && message.pipe === pipe))
        .subscribe((message) => (message.type === 'pipe-close' ? close() : onMessage(message))),
    );
  const opened = (inlet: Inlet): void => {
    timeout.unsubscribe();
    if (!life.closed) events.onOpen(pipe, inlet);
  };
  return { pipe, life, close, listen, opened };
}

/** Its SDP goes over the authenticated channel, which binds its DTLS fingerprints to the same person. */
export function openExtraConnection(
  link: PeerLink,
  store: FileStore,
  timers: Timers,
  events: PipeEvents,
): Subscription {
  const { pipe, life, close, listen, opened } = openPipe(link, timers, events);
  const connection = link.openConnection('offer', {
    onSignal: (signal) => link.send({ type: 'pipe-signal', pipe, signal }),
    onOpen: () => opened(channelInlet(connection, store)),
    onClose: close,
  });
  life.add(() => connection.close());
  listen((message) => message.type === 'pipe-signal' && connection.acceptSignal(message.signal));
  return life;
}

/** A pipe whose bytes stay in the file engine, which knows it by the same id. */
function openLane(link: PeerLink, lanes: DirectLanes, timers: Timers, events: PipeEvents) {
  const lane = openPipe(link, timers, events);
  const { pipe: laneId, life } = lane;
  life.add(
    lanes.events$.pipe(filter((event) => event.laneId === laneId)).subscribe(({ type }) => {
      if (type === 'lane-open') lane.opened(laneInlet(laneId, lanes));
      if (type === 'lane-closed') lane.close();
    }),
  );
  life.add(() => void lanes.api['lane-close']({ laneId }).catch(() => undefined));
  return lane;
}

/** `address` is where ICE reached the peer: nothing is ever sent to an address that a peer names. */
export type OpenLane = (
  link: PeerLink,
  lanes: DirectLanes,
  address: string,
  timers: Timers,
  events: PipeEvents,
) => Subscription;

/** We dial first, since the end that dials reads faster, and listen only if that fails. */
export const openTcpLane: OpenLane = (link, lanes, address, timers, events) => {
  const { pipe, life, close, listen } = openLane(link, lanes, timers, events);
  const { api } = lanes;
  const laneId = pipe;
  const request = async (port?: number): Promise<void> => {
    const fingerprint = await api['lane-fingerprint']();
    if (!life.closed) link.send({ type: 'lane-request', pipe, fingerprint, port });
  };
  let answered = false;
  listen((message) => {
    if (message.type !== 'lane-listening' || answered) return;
    answered = true;
    const { fingerprint, port } = message;
    api['lane-dial']({ laneId, fingerprint, address, port })
      .catch(async () => !life.closed && request(await api['lane-listen']({ laneId, fingerprint })))
      .catch(close);
  });
  request().catch(close);
  return life;
};

export const openUdpLane: OpenLane = (link, lanes, address, timers, events) => {
  const { pipe, life, close, listen } = openLane(link, lanes, timers, events);
  const { api } = lanes;
  const laneId = pipe;
  listen((message) => {
    if (message.type === 'udp-ready') api['udp-punch']({ laneId, offer: message.offer }).catch(close);
  });
  api['udp-bind']({ laneId, address, stun: stunServersIn(link.iceServers()) }).then(
    (offer) => !life.closed && link.send({ type: 'udp-request', pipe, offer }),
    close,
  );
  return life;
};
