import { OFFER_PAGE, PREPARING_NOTICE_MS, ROOTS_PAGE } from '../../../../shared-kernel/dgdtp/limits';
import type { Message, MessageOf } from '../../../../shared-kernel/dgdtp/messages';
import type { Problem } from '../../../../shared-kernel/errors/problem';
import { slicesOf } from '../../attachment/slices';
import { failure } from '../ending';
import { offeredFile, totalSize } from '../offer';
import { transfer } from './sender-data';
import { abort, enter, stay, toReceiver, type Sender, type SenderStep } from './sender-state';

/** For a receiver that can link, in place of `file_list` and `meta`. */
export function offerPages({ files, shape }: Sender): Message[] {
  const { emptyFolders = [], links = [] } = shape ?? {};
  const pages = Math.ceil(Math.max(files.length, emptyFolders.length, links.length) / OFFER_PAGE);
  return Array.from({ length: pages }, (_, page): Message => {
    const part = <T>(all: readonly T[]): T[] => all.slice(page * OFFER_PAGE, (page + 1) * OFFER_PAGE);
    const folder = shape && { name: shape.name, emptyFolders: part(emptyFolders), links: part(links) };
    return { t: 'ferry_offer', files: part(files).map(offeredFile), folder, more: page + 1 < pages };
  });
}

/** Awaits the files' roots. `announce` as for `transfer`, should DGDTP have to carry them after all. */
export function prepare(sender: Sender, announce: boolean): SenderStep {
  if (sender.way !== 'early' && !sender.servesEarly) {
    return { next: enter(sender, { status: 'preparing', announce }).next, effects: [{ type: 'prepare' }] };
  }
  const { next, effects } = link(sender, { t: 'ferry_early' });
  return { next: { ...next, way: 'early' }, effects: [...effects, { type: 'prepare' }] };
}

export function link(sender: Sender, ...first: Message[]): SenderStep {
  const { next, effects } = enter({ ...sender, way: 'link' }, { status: 'linked' }, ...first);
  return { next, effects: [...effects, { type: 'link' }] };
}

export function awaitsRoots({ phase, way }: Sender): boolean {
  return phase.status === 'preparing' || (phase.status === 'linked' && way === 'early');
}

/** DGDTP may yet carry what the store could not take, unless a link has begun to. */
export function onUnprepared(sender: Sender, why: Problem): SenderStep {
  const { phase, way } = sender;
  if (!awaitsRoots(sender)) return stay(sender);
  if (phase.status !== 'preparing' || way === 'link') return abort(sender, failure(why));
  return transfer({ ...sender, way: 'dgdtp' }, phase.announce);
}

export function onPrepared(sender: Sender, roots: readonly string[]): SenderStep {
  if (!awaitsRoots(sender)) return stay(sender);
  const pages = [...slicesOf(roots, ROOTS_PAGE)];
  return link(sender, ...pages.map((page, n): Message => ({ t: 'ferry_roots', from: n * ROOTS_PAGE, roots: page })));
}

/** The receiver shows how far this end has read, and would otherwise take it for stalled. */
export function whilePreparing(sender: Sender, done: number): SenderStep {
  if (sender.now - sender.pingedAt < PREPARING_NOTICE_MS) return stay(sender);
  return { next: { ...sender, pingedAt: sender.now }, effects: toReceiver(sender, { t: 'ferry_preparing', done }) };
}

export function onProgress(sender: Sender, { received, rate }: MessageOf<'ferry_progress'>): SenderStep {
  if (sender.phase.status !== 'linked') return stay(sender);
  return stay({ ...sender, acked: Math.min(received, totalSize(sender.files)), phase: { status: 'linked', rate } });
}
