import { randomHex } from '../../../shared-kernel/ids';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { CheckResult, ConnectionReport, RoomStatus } from '../../domains/network/connection-status';
import type { ServerAccess } from '../../domains/network/ports';
import type { WebRtc } from './rtc-connection';
import { SignalingClient } from './signaling-client';

const GATHER_TIMEOUT_MS = 6000;
const SERVER_TIMEOUT_MS = 20_000;

type Outcome = Exclude<RoomStatus['server'], 'connecting'>;

/** Joins a topic that nobody else is in. */
function reach(access: ServerAccess): Promise<{ outcome: Outcome; iceServers: readonly IceServer[] }> {
  const client = new SignalingClient(access);
  const topic = randomHex(32);
  return new Promise((resolve) => {
    const end = (outcome: Outcome): void => {
      clearTimeout(timeout);
      resolve({ outcome, iceServers: client.iceServers });
      queueMicrotask(() => client.leave(topic));
    };
    const timeout = setTimeout(() => end('unreachable'), SERVER_TIMEOUT_MS);
    client.join(topic, (event) => event.type === 'status' && event.server !== 'connecting' && end(event.server));
  });
}

/** Whether these servers yield a candidate of this type. */
async function gathers(webRtc: WebRtc, iceServers: IceServer[], type: 'srflx' | 'relay'): Promise<boolean> {
  const pc = new webRtc.RTCPeerConnection({ iceServers });
  let failed = false;
  try {
    return await new Promise<boolean>((resolve, reject) => {
      setTimeout(() => resolve(false), GATHER_TIMEOUT_MS);
      pc.onicecandidateerror = () => (failed = true);
      pc.onicecandidate = ({ candidate }) => {
        if (candidate?.type === type) resolve(true);
        // With no NAT in the way, STUN answers with an address that we already had, and no candidate comes of it.
        else if (!candidate) resolve(type === 'srflx' && !failed && /typ host/.test(pc.localDescription?.sdp ?? ''));
      };
      pc.createDataChannel('test');
      pc.setLocalDescription().catch(reject);
    });
  } finally {
    pc.close();
  }
}

const CHECKS = {
  stun: {
    type: 'srflx',
    ok: 'STUN works, so people on other networks can usually reach you directly.',
    failed:
      'The STUN server did not answer. A firewall may be blocking UDP, so people on other networks may not reach you.',
    absent: 'The server offers no STUN, so only people on your own network can reach you. Its operator can add it.',
  },
  turn: {
    type: 'relay',
    ok: 'TURN works, so Ferry can get through even where a direct connection is blocked.',
    failed: "The TURN server could not be used. Ask the server's operator to check that it is running, and its secret.",
    absent: 'The server offers no TURN, so people behind strict firewalls may not connect. Its operator can add it.',
  },
} as const;

async function check(webRtc: WebRtc, kind: keyof typeof CHECKS, offered: readonly IceServer[]): Promise<CheckResult> {
  const servers = offered
    .map((server) => ({ ...server, urls: server.urls.filter((url) => url.startsWith(kind)) }))
    .filter(({ urls }) => urls.length > 0);
  const works = servers.length > 0 && (await gathers(webRtc, servers, CHECKS[kind].type).catch(() => false));
  const outcome = servers.length === 0 ? 'absent' : works ? 'ok' : 'failed';
  return { outcome, detail: CHECKS[kind][outcome] };
}

export async function testConnection(webRtc: WebRtc, access: ServerAccess): Promise<ConnectionReport> {
  const { outcome, iceServers } = await reach(access);
  const address = access.servers[0];
  if (outcome === 'online') {
    const [stun, turn] = await Promise.all([check(webRtc, 'stun', iceServers), check(webRtc, 'turn', iceServers)]);
    return { server: { outcome: 'ok', detail: `The server at ${address} is answering.` }, stun, turn };
  }
  const detail =
    outcome === 'unreachable'
      ? `Ferry can't reach ${address}. Check the address and your connection, and that the server is running.`
      : outcome === 'unauthorized'
        ? `The server at ${address} needs an access token, and did not accept this one. Ask its operator.`
        : `The server at ${address} is turning connections away for now. Try again in a minute.`;
  const untested: CheckResult = { outcome: 'absent', detail: 'Not tested, because the server could not be used.' };
  return { server: { outcome: 'failed', detail }, stun: untested, turn: untested };
}
