import { DGDTP_VERSION } from '../../../../shared-kernel/dgdtp/limits';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import { FERRY_EXTRAS_VERSION, type Message, type MessageOf } from '../../../../shared-kernel/dgdtp/messages';
import { commitmentTo, pair, resumeProof } from '../../../../shared-kernel/dgdtp/pairing';
import { failure, versionMismatch } from '../ending';
import { offeredFile, offerProblem, totalSize } from '../offer';
import { confirm, link } from './receiver-link';
import { abort, enter, invalid, stay, type Receiver, type ReceiverEvent, type ReceiverStep } from './receiver-state';

export function onConnected(receiver: Receiver, event: Extract<ReceiverEvent, { type: 'connected' }>): ReceiverStep {
  const { fingerprints, nonce, capabilities } = event;
  const { sessionId, pairing, fileIndex, written } = receiver;
  const ferry = { v: FERRY_EXTRAS_VERSION, link: capabilities };
  const hello: Message = { t: 'hello', protocolVersion: DGDTP_VERSION, sessionId, ferry };
  if (!pairing) return enter(receiver, { status: 'handshaking', nonce, fingerprints }, hello);
  const proof = resumeProof(pairing, 'receiver', fingerprints);
  const linked = receiver.linked || undefined;
  const resume: Message = { t: 'resume', sessionId, receivedBytes: written, fileIndex, proof, linked };
  return enter(receiver, { status: 'resuming', fingerprints }, hello, resume);
}

export function onHello(before: Receiver, { protocolVersion, sessionId, ferry }: MessageOf<'hello'>): ReceiverStep {
  const { phase } = before;
  if (phase.status !== 'handshaking' || phase.commitment) return stay(before);
  if (protocolVersion !== DGDTP_VERSION) return abort(before, versionMismatch({ sender: protocolVersion }));
  const receiver = { ...before, sessionId };
  if (!ferry?.commitment) return enter(receiver, { status: 'negotiating' });
  const greeted = { ...receiver, senderCan: ferry.link };
  return enter(greeted, { ...phase, commitment: ferry.commitment }, { t: 'ferry_nonce', nonce: phase.nonce });
}

export function onNonce(receiver: Receiver, { nonce }: MessageOf<'ferry_nonce'>): ReceiverStep {
  const { phase } = receiver;
  if (phase.status !== 'handshaking' || !phase.commitment) return stay(receiver);
  if (commitmentTo(nonce) !== phase.commitment) {
    return invalid(receiver, problem('validation.broken-commitment'));
  }
  return enter({ ...receiver, pairing: pair(nonce, phase.nonce, phase.fingerprints) }, { status: 'negotiating' });
}

export function onResumeAck(receiver: Receiver, ack: MessageOf<'resume_ack'>): ReceiverStep {
  const { phase, pairing, listed } = receiver;
  if (phase.status !== 'resuming' || !pairing) return stay(receiver);
  if (!ack.accepted || ack.resumeFromOffset !== receiver.written) {
    return abort(receiver, failure(problem('network.not-resumed')));
  }
  if (ack.proof !== resumeProof(pairing, 'sender', phase.fingerprints)) {
    return invalid(receiver, problem('validation.other-sender'));
  }
  if (receiver.arrived) return confirm(receiver);
  if (receiver.linked || receiver.early) return link(receiver);
  return enter({ ...receiver, seq: 0 }, { status: 'transferring', announced: !listed });
}

export function onFileList(receiver: Receiver, list: MessageOf<'file_list'>): ReceiverStep {
  if (receiver.phase.status !== 'negotiating' || receiver.listed) {
    return invalid(receiver, problem('validation.list-out-of-turn'));
  }
  const files = list.files.map(offeredFile);
  const refusal = offerProblem(files, list.fileCount);
  if (refusal) return invalid(receiver, refusal);
  if (list.fileCount !== files.length) {
    return invalid(receiver, problem('validation.file-count', { expected: list.fileCount, got: files.length }));
  }
  const sum = totalSize(files);
  if (list.totalSize !== sum) {
    return invalid(receiver, problem('validation.total-size', { expected: list.totalSize, got: sum }));
  }
  return stay({ ...receiver, files, listed: true });
}

/** What the person accepted is the list, so a `meta` can change nothing in it. */
export function onMeta(before: Receiver, meta: MessageOf<'meta'>): ReceiverStep {
  const { phase, listed, fileIndex } = before;
  const isFirst = phase.status === 'negotiating';
  if (!isFirst && (phase.status !== 'transferring' || phase.announced || before.checking)) {
    return invalid(before, problem('validation.file-out-of-turn'));
  }
  const receiver = { ...before, sessionId: before.sessionId || meta.sessionId };
  if (meta.sessionId !== receiver.sessionId) return invalid(before, problem('validation.session-changed'));
  if (!listed) {
    const files = [offeredFile(meta)];
    const refusal = offerProblem(files);
    return refusal ? invalid(receiver, refusal) : enter({ ...receiver, files }, { status: 'deciding' });
  }
  if ((meta.fileIndex ?? 0) !== fileIndex || meta.size !== receiver.files[fileIndex]?.size) {
    return invalid(receiver, problem('validation.unlisted-file'));
  }
  if (isFirst) return enter(receiver, { status: 'deciding' });
  return stay({ ...receiver, phase: { status: 'transferring', announced: true } });
}
