import { problem } from '../../../../shared-kernel/errors/ferry-error';
import type { IceServer } from '../../../../shared-kernel/wire/signaling';
import type { CheckResult } from '../../network/connection-status';
import { stunServersIn } from '../../network/stun-servers';
import type { DirectLanes } from '../ports';

const OUTCOMES = { ok: 'ok', blocked: 'failed', unavailable: 'failed', 'no-stun': 'absent', off: 'absent' } as const;

/** What Test connection says of the UDP lane. */
export async function checkUdpLane(
  lanes: DirectLanes,
  isOn: boolean,
  iceServers: readonly IceServer[],
): Promise<CheckResult> {
  const stun = stunServersIn(iceServers);
  const found = isOn ? await lanes.api['udp-check']({ stun }).catch(() => 'blocked' as const) : 'off';
  return { outcome: OUTCOMES[found], detail: problem(`check.udp-${found}`) };
}
