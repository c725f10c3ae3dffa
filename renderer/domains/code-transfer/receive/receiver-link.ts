import { MAX_OFFER_LENGTH, MAX_OFFERED_FILES } from '../../../../shared-kernel/dgdtp/limits';
import type { MessageOf } from '../../../../shared-kernel/dgdtp/messages';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import { MAX_EARLY_FILES } from '../../../../shared-kernel/wire/early-messages';
import { offeredFile, totalSize, treeProblem } from '../offer';
import { enter, invalid, stay, type Receiver, type ReceiverStep } from './receiver-state';

export function onOffer(before: Receiver, page: MessageOf<'ferry_offer'>): ReceiverStep {
  if (before.phase.status !== 'negotiating' || !before.senderCan || before.listed) {
    return invalid(before, problem('validation.list-out-of-turn'));
  }
  const files = before.files.concat(page.files.map(offeredFile));
  const offerLength = before.offerLength + JSON.stringify(page).length;
  if (offerLength > MAX_OFFER_LENGTH || files.length > MAX_OFFERED_FILES) {
    return invalid(before, problem('validation.too-many-files', { most: MAX_OFFERED_FILES }));
  }
  const { emptyFolders = [], links = [] } = before.shape ?? {};
  const shape = page.folder && {
    name: page.folder.name,
    emptyFolders: emptyFolders.concat(page.folder.emptyFolders),
    links: links.concat(page.folder.links),
  };
  const receiver = { ...before, files, shape, offerLength };
  if (page.more) return enter(receiver, receiver.phase);
  const refusal = treeProblem(files, shape);
  return refusal ? invalid(before, refusal) : enter({ ...receiver, listed: files.length > 1 }, { status: 'deciding' });
}

/** The person has accepted, DGDTP has carried nothing, and the roots have yet to come. */
function mayLink({ phase, senderCan, fileIndex, offset, checking, linked }: Receiver): boolean {
  if (phase.status === 'linked') return !linked;
  return phase.status === 'transferring' && senderCan !== undefined && fileIndex + offset === 0 && !checking;
}

export function onPreparing(receiver: Receiver, { done }: MessageOf<'ferry_preparing'>): ReceiverStep {
  if (!mayLink(receiver)) return stay(receiver);
  const prepared = Math.min(done, totalSize(receiver.files));
  return enter({ ...receiver, prepared, dataAt: receiver.now }, receiver.phase);
}

export function link(receiver: Receiver): ReceiverStep {
  return { next: enter(receiver, { status: 'linked' }).next, effects: [{ type: 'link' }] };
}

export function onEarly(receiver: Receiver): ReceiverStep {
  if (mayLink(receiver) && receiver.files.length <= MAX_EARLY_FILES) return link({ ...receiver, early: true });
  return invalid(receiver, problem('validation.roots-out-of-turn'));
}

export function onRoots(receiver: Receiver, page: MessageOf<'ferry_roots'>): ReceiverStep {
  // They start again on a new connection.
  const roots = (page.from === 0 ? [] : receiver.roots).concat(page.roots);
  const fits = page.roots.length > 0 && roots.length === page.from + page.roots.length;
  if (!mayLink(receiver) || !fits || roots.length > receiver.files.length) {
    return invalid(receiver, problem('validation.roots-out-of-turn'));
  }
  return roots.length < receiver.files.length
    ? enter({ ...receiver, roots }, receiver.phase)
    : link({ ...receiver, roots, linked: true, prepared: undefined });
}

/** Tells the sender that all has arrived, and awaits its answer: it would otherwise never know, if this were lost. */
export function confirm(receiver: Receiver): ReceiverStep {
  const total = totalSize(receiver.files);
  return enter({ ...receiver, arrived: true }, { status: 'confirming' }, { t: 'end_ack', received: total, total });
}
