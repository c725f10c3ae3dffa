import { MIB } from '../../../../shared-kernel/limits';
import { LONG_ROUND_TRIP_MS } from './connection-governor';

export type LaneKind = 'tcp' | 'udp';

/** UDP costs a system call for each packet. Where TCP is this fast, a race would only take the processor from it. */
const UNBEATABLE_RATE = 64 * MIB;
const PHASE_MS = { 'tcp-alone': 750, settling: 500, measuring: 1500 };
/** TCP is the cheaper for the processor, so it wins a tie. */
const UDP_MUST_GAIN = 1.1;

/** Which of two open lanes to keep. Both carry the download meanwhile, so finding out costs no time. */
export type LaneRace =
  { phase: keyof typeof PHASE_MS; ms: number; bytes: Record<LaneKind, number> } | { phase: 'over'; loser: LaneKind };

function enter(phase: keyof typeof PHASE_MS): LaneRace {
  return { phase, ms: PHASE_MS[phase], bytes: { tcp: 0, udp: 0 } };
}

export function startRace(roundTripMs: number): LaneRace {
  return enter(roundTripMs < LONG_ROUND_TRIP_MS ? 'tcp-alone' : 'settling');
}

/** `sample.bytes` is what each lane brought in `sample.elapsedMs`. */
export function race(state: LaneRace, sample: { elapsedMs: number; bytes: Record<LaneKind, number> }): LaneRace {
  if (state.phase === 'over') return state;
  const ms = state.ms - sample.elapsedMs;
  const bytes = { tcp: state.bytes.tcp + sample.bytes.tcp, udp: state.bytes.udp + sample.bytes.udp };
  if (state.phase === 'tcp-alone' && (sample.bytes.tcp * 1000) / sample.elapsedMs >= UNBEATABLE_RATE)
    return { phase: 'over', loser: 'udp' };
  if (ms > 0) return { ...state, ms, bytes };
  switch (state.phase) {
    case 'tcp-alone':
      return enter('settling');
    case 'settling':
      return enter('measuring');
    case 'measuring':
      if (bytes.tcp + bytes.udp === 0) return enter('measuring');
      return { phase: 'over', loser: bytes.udp > UDP_MUST_GAIN * bytes.tcp ? 'tcp' : 'udp' };
  }
}
