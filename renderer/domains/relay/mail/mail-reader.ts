import type { EventHead, Heads } from '../../../../shared-kernel/chat/chat-events';
import { headOf, logIdOf } from '../../chat/signed-events';
import type { OpenedLetter } from '../engine/engine-contract';
import type { MailProgress } from './mail-progress';
import { confirmedBy, MAX_LOGS_PER_RECEIPT } from './receipts';
import type { MailPorts, Visit } from './visit';

const MAX_GAPS = 64;
/** A relay can't keep one visit going for ever. The rest is read at the next. */
const MAX_READS_PER_VISIT = 200;

type Place = Pick<MailProgress, 'read' | 'gaps' | 'overflow'>;
type Arrival = { position: number; head: EventHead };

/** Goes back to the first letter that was passed over and can now be taken. */
function rewound({ read, gaps, overflow }: Place, heads: Heads): Place {
  const all = Object.entries(gaps);
  const closed = all.filter(([logId, { seq }]) => (heads[logId] ?? 0) + 1 >= seq);
  return {
    read: Math.min(read, ...closed.map(([, { position }]) => position - 1)),
    gaps: Object.fromEntries(all.filter((gap) => !closed.includes(gap))),
    overflow,
  };
}

function withGaps(place: Place, arrivals: readonly Arrival[], heads: Heads): Place {
  const gaps = { ...place.gaps };
  let { overflow } = place;
  for (const { position, head } of arrivals) {
    const logId = logIdOf(head);
    if (head.seq <= (heads[logId] ?? 0) + 1) continue;
    const known = gaps[logId];
    if (known) gaps[logId] = { seq: Math.min(known.seq, head.seq), position: Math.min(known.position, position) };
    else if (Object.keys(gaps).length < MAX_GAPS) gaps[logId] = { seq: head.seq, position };
    else overflow = Math.min(overflow ?? position, position);
  }
  return { ...place, gaps, overflow };
}

/** Gives how many events were new, and what the letters change in the mailbox's progress besides the place. */
async function take(
  ports: MailPorts,
  visit: Visit,
  letters: readonly OpenedLetter[],
): Promise<{ stored: number; arrivals: Arrival[]; change: Partial<MailProgress> }> {
  const { conversationId } = visit.route;
  const arrivals = letters
    .flatMap(({ position, event }) => {
      const head = event && headOf(event);
      return head ? { position, head, event } : [];
    })
    // A letter that was posted again keeps its position, so one log's letters may be out of order.
    .sort((a, b) => a.head.seq - b.head.seq);
  // All of them go, our own and those at a `seq` that is held too, since that is how a fork is found.
  const stored = await ports.events.ingest(
    conversationId,
    arrivals.map(({ event }) => event),
  );
  const others = arrivals.filter(({ head }) => head.author !== ports.identity.id);
  const owed = new Set([...visit.progress.owed, ...others.map(({ head }) => logIdOf(head))]);
  const change = {
    owed: [...owed].slice(0, MAX_LOGS_PER_RECEIPT),
    confirmed: { ...visit.progress.confirmed, ...(await confirmedBy(ports, visit, letters)) },
    // A restored profile learns here that it has letters to erase one day.
    erased: visit.progress.erased ?? (others.length < arrivals.length ? {} : undefined),
  };
  return { stored, arrivals, change };
}

/** Brings new letters into the history, where they are checked like events from any peer. */
export async function readMail(ports: MailPorts, visit: Visit): Promise<void> {
  const { route, mailbox, state } = visit;
  const heads = (): Heads => ports.conversations.find(route.conversationId)?.heads ?? {};
  let place = rewound(visit.progress, heads());
  let gained = 0;
  for (let reads = 0; place.read < state.last && reads < MAX_READS_PER_VISIT; reads++) {
    const letters = await ports.engine.api['read-mail']({ ...mailbox, after: place.read });
    const { stored, arrivals, change } = await take(ports, visit, letters);
    const read = letters.length > 0 ? Math.max(place.read, ...letters.map(({ position }) => position)) : state.last;
    place = withGaps({ ...place, read }, arrivals, heads());
    gained += stored;
    await visit.save({ ...change, ...place });
  }
  // Any new event may be what an unlisted gap was waiting for.
  if (gained > 0 && place.overflow !== undefined) await visit.save({ read: place.overflow - 1, overflow: undefined });
}
