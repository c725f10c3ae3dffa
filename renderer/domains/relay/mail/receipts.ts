import * as z from 'zod';
import { logIdSchema } from '../../../../shared-kernel/chat/chat-events';
import { hashText, idSchema, peerIdSchema, randomHex, type PeerId } from '../../../../shared-kernel/ids';
import { parseJson } from '../../../../shared-kernel/json';
import { isSignedByAsync } from '../../identity/identity';
import type { OpenedLetter } from '../engine/engine-contract';
import { epochOf } from './mail-progress';
import type { MailPorts, Visit } from './visit';

export const MAX_LOGS_PER_RECEIPT = 256;
/** Receipts take room in the mailbox, and one that is late only has some letters kept for longer. */
const RECEIPT_EVERY_MS = 24 * 3600 * 1000;

/** A member's signed word on how much of each log they hold, so that its author need not keep that much in the mailbox. */
const receiptSchema = z.object({
  v: z.literal(1),
  conversationId: idSchema,
  by: peerIdSchema,
  /** The hash of the last event's head tells the branches of a forked log apart. */
  tips: z.record(logIdSchema, z.object({ seq: z.int().nonnegative(), hash: z.string() })),
});

async function hashAt(
  { records }: MailPorts,
  conversationId: string,
  logId: string,
  seq: number,
): Promise<string | undefined> {
  if (seq === 0) return '';
  const [record] = await records['get-events']({ conversationId, logId, after: seq - 1, limit: 1 });
  return record?.seq === seq ? hashText(record.event.head) : undefined;
}

/** Only where letters expire one by one. A version 1 relay keeps them all for as long as anything is posted. */
export function isReceiptDue({ state, progress }: Visit, now: number): boolean {
  const isTime = Math.abs(now - progress.receiptAt) >= RECEIPT_EVERY_MS;
  return state.perLetter !== undefined && progress.owed.length > 0 && isTime;
}

export async function postReceipt(ports: MailPorts, visit: Visit): Promise<void> {
  const { identity, conversations, engine, timers } = ports;
  const { id: conversationId, heads } = conversations.get(visit.route.conversationId);
  const body: z.infer<typeof receiptSchema> = { v: 1, conversationId, by: identity.id, tips: {} };
  for (const logId of visit.progress.owed) {
    const seq = heads[logId] ?? 0;
    const hash = await hashAt(ports, conversationId, logId, seq);
    if (hash !== undefined) body.tips[logId] = { seq, hash };
  }
  const text = JSON.stringify(body);
  const letter = { slot: randomHex(16), receipt: { text, signature: identity.sign('receipt', text) } };
  await engine.api['post-mail']({ ...visit.mailbox, epoch: epochOf(visit.state), letters: [letter] });
  await visit.save({ owed: [], receiptAt: timers.now() });
}

/** How much of our log the receipts among these letters confirm. One for another branch of it confirms nothing. */
export async function confirmedBy(
  ports: MailPorts,
  { route: { conversationId }, own }: Visit,
  letters: readonly OpenedLetter[],
): Promise<Record<PeerId, number>> {
  const confirmed: Record<PeerId, number> = {};
  const { members = {}, peerId } = ports.conversations.find(conversationId) ?? {};
  for (const { text, signature } of letters.flatMap(({ receipt }) => receipt ?? [])) {
    const receipt = parseJson(receiptSchema, text);
    const tip = receipt?.conversationId === conversationId ? receipt.tips[own.logId] : undefined;
    if (!receipt || !tip || !(receipt.by in members || receipt.by === peerId)) continue;
    if (!(await isSignedByAsync(receipt.by, 'receipt', text, signature))) continue;
    confirmed[receipt.by] = tip.hash === (await hashAt(ports, conversationId, own.logId, tip.seq)) ? tip.seq : 0;
  }
  return confirmed;
}
