import { firstValueFrom, map, race, Subject } from 'rxjs';
import { Identity } from '../../renderer/domains/identity/identity';
import { makeHello } from '../../renderer/domains/network/handshake';
import { Network } from '../../renderer/domains/network/network';
import { Timers } from '../../renderer/domains/runtime/timers';
import { createCodeNetwork } from '../../renderer/infrastructure/peerjs/code-network';
import { openPeer } from '../../renderer/infrastructure/peerjs/open-peer';
import { findBroker } from '../../renderer/infrastructure/peerjs/server-info';
import { createRealtime } from '../../renderer/infrastructure/realtime/realtime';
import { generateCode } from '../../shared-kernel/dgdtp/transfer-code';
import { randomHex } from '../../shared-kernel/ids';
import { systemClock } from '../../shared-kernel/scheduling/clock';
import { RoomKeys } from '../../shared-kernel/wire/room-keys';

/** The fingerprint of a certificate that nobody here has. */
const FORGED = `sha-256 ${Array(32).fill('AB').join(':')}`;
const FINGERPRINT = /(?<=a=fingerprint:).*/g;
const access = { servers: [location.origin] };

const forge = (sdp: string) => sdp.replace(FINGERPRINT, FORGED).replace(/a=setup:.*/, 'a=setup:actpass');

/** A member connects to a real Network. Gives whether it was taken for the signer of its hello. */
async function joinRoom(trick: 'none' | 'further offers' | 'two fingerprints') {
  const secret = randomHex(32);
  const keys = new RoomKeys(secret);
  const honest = new Network({
    ...{ identity: new Identity(randomHex(32)), realtime: createRealtime(), capabilities: [] },
    ...{ timers: new Timers(systemClock), isBlocked: () => false },
  });
  honest.enter(secret, access);

  const realtime = createRealtime();
  const greeted$ = new Subject<string>();
  const closed$ = new Subject<boolean>();
  const session = '0'.repeat(32);
  const topic = realtime.joinTopic(access, keys.topic, (event) => {
    const message = event.type === 'signal' ? keys.open(event.payload) : undefined;
    if (message?.type === 'here') greeted$.next(event.from);
    if (message?.type === 'rtc') connection.acceptSignal(message.signal);
  });
  const socket = await firstValueFrom(greeted$);
  const send = (message) => topic.send(socket, keys.seal({ session, connection: session, ...message }));
  let offer = '';
  const connection = realtime.connect('offer', [], {
    onSignal(signal) {
      if (signal.type !== 'offer') return send({ type: 'rtc', signal });
      offer = signal.sdp;
      const sdp = trick === 'two fingerprints' ? offer.replace('m=', `a=fingerprint:${FORGED}\r\nm=`) : offer;
      send({ type: 'rtc', signal: { type: 'offer', sdp } });
    },
    async onOpen() {
      const binding = { roomId: keys.roomId, ...connection.fingerprints() };
      if (trick === 'further offers') binding.local = FORGED.toLowerCase();
      const hello = JSON.stringify(makeHello(new Identity(randomHex(32)), binding, []));
      if (trick === 'further offers') {
        connection.acceptSignal = () => undefined;
        for (let count = 0; count < 20; count++) send({ type: 'rtc', signal: { type: 'offer', sdp: forge(offer) } });
        // The reply shows that the offers have arrived.
        send({ type: 'here', reply: true });
        await firstValueFrom(greeted$);
      }
      connection.sendText(hello);
    },
    onClose: () => closed$.next(false),
  });
  // An offer that is refused gets no answer, and the room then counts its sender as unreachable.
  honest.statuses$.subscribe((all) => all.get(keys.roomId)?.unreachablePeers && closed$.next(false));
  const accepted = await firstValueFrom(race(honest.linked$.pipe(map(() => true)), closed$));
  honest.close();
  connection.close();
  topic.leave();
  return accepted;
}

/** Two ends, as of an extra pipe. */
async function openPair() {
  const realtime = createRealtime();
  const [ends, descriptions] = [{}, {}];
  const open = (role: 'offer' | 'answer', other: string) =>
    new Promise<void>((onOpen) => {
      const onSignal = (signal) => {
        if (signal.sdp) descriptions[other] = signal.sdp;
        ends[other].acceptSignal(signal);
      };
      ends[role] = realtime.connect(role, [], { onSignal, onOpen, onClose: () => undefined });
    });
  await Promise.all([open('offer', 'answer'), open('answer', 'offer')]);
  return { ends, descriptions };
}

/** Every pair of fingerprints that an end reports while `act` runs. */
async function fingerprintsDuring(end, act: () => Promise<unknown>) {
  const seen = new Set<string>();
  const note = () => seen.add(JSON.stringify(end.fingerprints()));
  note();
  const sampling = setInterval(note);
  await act();
  clearInterval(sampling);
  return [...note()].map((text) => JSON.parse(text));
}

async function redescribePipe(role: 'offer' | 'answer') {
  const { ends, descriptions } = await openPair();
  const { local, remote } = ends[role === 'offer' ? 'answer' : 'offer'].fingerprints();
  const seen = await fingerprintsDuring(ends[role], () => {
    for (const type of ['offer', 'pranswer', 'answer'])
      ends[role].acceptSignal({ type, sdp: forge(descriptions[role]) });
    // Setting up another connection takes longer than applying a description does.
    return openPair();
  });
  return { seen, real: { local: remote, remote: local } };
}

/** PeerJS hands the description in an ANSWER to WebRTC whatever its type. */
async function redescribeCode() {
  const code = generateCode();
  const listener = await createCodeNetwork().listen(access, code);
  const peer = await openPeer(await findBroker(access.servers), randomHex(16));
  const call = async () => ({
    connection: peer.connect(code, { reliable: true }),
    channel: await firstValueFrom(listener.channels$),
  });
  const { connection, channel } = await call();
  const { localDescription, remoteDescription } = connection.peerConnection;
  const [remote, local] = [localDescription, remoteDescription].map(({ sdp }) =>
    sdp.match(FINGERPRINT)[0].toLowerCase(),
  );
  const seen = await fingerprintsDuring(channel, () => {
    const payload = { type: 'data', connectionId: connection.connectionId };
    for (const sdp of [{ type: 'rollback' }, { type: 'offer', sdp: forge(localDescription.sdp) }])
      peer.socket.send({ type: 'ANSWER', dst: code, payload: { ...payload, sdp } });
    return call();
  });
  return { seen, real: { local, remote } };
}

export const impostor = { joinRoom, redescribePipe, redescribeCode };
Object.assign(window, { impostor });
