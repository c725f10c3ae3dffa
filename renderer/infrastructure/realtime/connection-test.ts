import { randomHex } from '../../../shared-kernel/ids';
import { problem } from '../../../shared-kernel/errors/ferry-error';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { CheckResult, ConnectionReport, RoomStatus } from '../../domains/network/connection-status';
import type { CheckUdp, ServerAccess } from '../../domains/network/ports';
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

const CANDIDATE_TYPES = { stun: 'srflx', turn: 'relay' } as const;

async function check(webRtc: WebRtc, kind: 'stun' | 'turn', offered: readonly IceServer[]): Promise<CheckResult> {
  const servers = offered
    .map((server) => ({ ...server, urls: server.urls.filter((url) => url.startsWith(kind)) }))
    .filter(({ urls }) => urls.length > 0);
  const works = servers.length > 0 && (await gathers(webRtc, servers, CANDIDATE_TYPES[kind]).catch(() => false));
  const outcome = servers.length === 0 ? 'absent' : works ? 'ok' : 'failed';
  return { outcome, detail: problem(`check.${kind}-${outcome}`) };
}

export async function testConnection(
  webRtc: WebRtc,
  access: ServerAccess,
  checkUdp?: CheckUdp,
): Promise<ConnectionReport> {
  const { outcome, iceServers } = await reach(access);
  const [address = ''] = access.servers;
  if (outcome === 'online') {
    const [stun, turn, udp] = await Promise.all([
      check(webRtc, 'stun', iceServers),
      check(webRtc, 'turn', iceServers),
      checkUdp?.(iceServers),
    ]);
    return { server: { outcome: 'ok', detail: problem('check.server-ok', { address }) }, stun, turn, udp };
  }
  const detail = problem(`check.server-${outcome === 'room-full' ? 'busy' : outcome}`, { address });
  const untested: CheckResult = { outcome: 'absent', detail: problem('check.untested') };
  return { server: { outcome: 'failed', detail }, stun: untested, turn: untested, udp: checkUdp && untested };
}
