import { describeProblem } from '../../../shared-kernel/errors/describe';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import type { Progress, Route } from '../../domains/ferry';
import { listed, timeLeft } from '../wording';

export const ROUTE_NAMES: Record<Route, string> = { direct: 'Direct', webrtc: 'WebRTC', turn: 'TURN', relay: 'Relay' };

export function speedText(rate: number): string {
  return `${formatBytes(Math.round(rate))}/s`;
}

function joined(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join(' · ');
}

/** A set's lines, with its `count` of files where there is room for it. */
export function setLines(progress: Progress, count: string, sender?: string): string[] {
  const [amount = '', state = ''] = statusLines(progress, sender);
  if (progress.status !== 'receiving') return [joined(count, amount), state].filter(Boolean);
  // Small files are over before their speed is sampled, so no speed does not mean a stall.
  return [amount, joined(count, progress.rate > 0 && state)];
}

/** The lines under a file's name. `sender` is absent for this person's own file. */
export function statusLines(progress: Progress, sender?: string): string[] {
  const { status, size, received, rate, routes, sources } = progress;
  const problem = progress.problem && describeProblem(progress.problem);
  const total = formatBytes(size);
  const amount = received > 0 ? `${formatBytes(received)} of ${total}` : total;
  switch (status) {
    case 'offered':
      return [amount];
    case 'complete':
      return [total];
    case 'queued':
      return [amount, problem ?? 'Waiting for its turn'];
    case 'receiving': {
      const route = [
        listed(routes.map((one) => ROUTE_NAMES[one])),
        sources.length > 1 && `from ${sources.length} people`,
      ];
      // There is no rate before the first sample, nor in a stall.
      const idle = received === 0 || routes.length > 0 ? 'Starting…' : 'Waiting for data…';
      const pace = rate > 0 ? joined(speedText(rate), timeLeft((size - received) / rate)) : idle;
      return [joined(`${formatBytes(received)} of ${total}`, route.filter(Boolean).join(' ').trim()), pace];
    }
    case 'paused':
      return [amount, 'Paused'];
    case 'not-found':
      return [
        amount,
        problem ??
          `Nobody who has this file is online. Ferry will fetch it when ${sender ?? 'someone who has it'} returns.`,
      ];
    case 'disk-full':
      return [amount, `${problem ?? 'The disk is full.'} Ferry goes on when there is room.`];
    case 'cancelled':
      return [total, 'Cancelled'];
    case 'cancelled-by-sender':
      return [amount, 'The sender cancelled this transfer. You can try again.'];
    case 'failed':
      return [amount, problem ?? 'The download failed. You can try again.'];
    case 'lost':
      if (problem) return [total, problem];
      return [
        total,
        sender
          ? 'This file was changed, moved or deleted on this computer. You can download it again.'
          : 'This file was changed, moved or deleted, so Ferry no longer offers it. Send it again, or download it from someone who has it.',
      ];
  }
}
