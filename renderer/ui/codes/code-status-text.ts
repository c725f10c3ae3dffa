import { describeProblem } from '../../../shared-kernel/errors/describe';
import { problem } from '../../../shared-kernel/errors/ferry-error';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { CodeTransferView, Health } from '../../domains/ferry';
import { statusLines } from '../files/status-text';
import { counted } from '../wording';

const HEALTH_NAMES: Record<Health, string> = {
  good: 'Good connection',
  slow: 'Slow connection',
  unstable: 'Unstable connection',
};

export function transferName({ files, code, shape }: CodeTransferView): string {
  if (shape?.name) return displayFileName(shape.name);
  if (!files[0]) return `Code ${code}`;
  return files.length === 1 ? displayFileName(files[0].name) : counted(files.length, 'file');
}

/** The lines under a transfer's name. */
export function codeStatusLines(view: CodeTransferView): [amount: string, state: string] {
  const { role, code, stage, size, done, rate, route, health, files } = view;
  const isSender = role === 'sender';
  const total = files.length > 0 ? formatBytes(size) : '';
  const share = `${Math.floor((100 * (view.prepared ?? (view.lasting ? size : 0))) / Math.max(1, size))}%`;
  const reading = isSender && view.prepared !== undefined ? `${total} · Reading: ${share}` : total;
  const amount = done > 0 && done < size ? `${formatBytes(done)} of ${total}` : total;
  switch (stage.status) {
    case 'waiting':
      return [reading, isSender ? `Waiting for someone to enter ${code}` : 'Connecting to the sender…'];
    case 'offline':
      return [total, `The server can’t be reached. ${code} will work again when it can.`];
    case 'deciding':
      return [reading, isSender ? 'Connected. Waiting for them to accept' : 'Waiting for you to accept'];
    case 'preparing':
      return [amount, `${isSender ? 'Reading the files' : 'The sender is reading the files'}: ${share}`];
    case 'locked':
      return [amount, 'The vault is locked. Ferry goes on when you unlock it.'];
    case 'moving': {
      const progress = { size, received: done, rate, routes: route ? [route] : [], sources: [], uploads: [] };
      const [moved = amount, pace] = statusLines({ status: 'receiving', ...progress });
      return [moved, [pace, health && HEALTH_NAMES[health]].filter(Boolean).join(' · ')];
    }
    case 'reconnecting':
      if (!view.lasting) return [amount, 'The connection dropped. Ferry will go on from here when it is back.'];
      return [
        amount,
        `Waiting for the ${isSender ? 'receiver' : 'sender'}. Ferry goes on if they are back within a day.`,
      ];
    case 'suspended':
      return [amount, 'Ferry goes on with this when it is next opened.'];
    case 'unconfirmed':
      return [total, 'Everything was sent, but the receiver left without confirming it. Ask them whether it arrived.'];
    case 'disk-full':
      return [amount, `${describeProblem(stage.problem)} Ferry goes on when there is room.`];
    case 'finishing':
      return [total, 'Finishing…'];
    case 'completed':
      return [total, `${isSender ? 'Sent' : 'Received'}${view.phrase ? ', and checked with SHA-256' : ''}`];
    case 'cancelled': {
      if (stage.by === role) return [total, 'Cancelled'];
      const reason = stage.reason && describeProblem(stage.reason);
      const saysMore = reason && reason !== describeProblem(problem('cancelled.by-peer', { by: stage.by }));
      return [total, `The ${stage.by} cancelled this transfer${saysMore ? `: “${reason}”` : '.'}`];
    }
    case 'failed':
      return [amount, describeProblem(stage.problem)];
  }
}
