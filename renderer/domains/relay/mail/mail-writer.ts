import type { Heads } from '../../../../shared-kernel/chat/chat-events';
import { errorKind, FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { hashText } from '../../../../shared-kernel/ids';
import { MIB } from '../../../../shared-kernel/limits';
import type { EventRecord } from '../../../../shared-kernel/records';
import { MAX_BATCH_LETTERS } from '../../../../shared-kernel/relay/protocol';
import { headOf, logIdOf } from '../../chat/signed-events';
import type { Identity } from '../../identity/identity';
import { ownHeadsOf } from '../own-log';
import { epochOf, type Run } from './mail-progress';
import { routeIdOf, type MailPorts, type MailRoute, type Visit } from './visit';

const LENGTH_PER_POST = 1 * MIB;
/** A run is posted again once this part of its life has passed, which is a day in 14. */
const RENEW_AFTER = 1 / 14;
const NO_ROOM = ['mailbox-full', 'over-quota'];

/**
 * A letter replaces the one in its slot. The slot follows from the signed head, which an erased event keeps, and which
 * differs between two events that a restored profile has given one `seq`. Version 1 left the head out.
 */
function slotsOf(identity: Identity, route: MailRoute, { event }: EventRecord): [now: string, version1: string] {
  // From the head, since the record of a rival event has another log and number than the event itself.
  const head = headOf(event);
  const place = `mailbox-slot:${routeIdOf(route)}:${head && logIdOf(head)}:${head?.seq}`;
  const slot = (purpose: string): string => identity.secretFor(purpose).slice(0, 32);
  return [slot(`${place}:${hashText(event.head)}`), slot(place)];
}

/** Our events from one `seq` to another, as many at a time as make one post. */
async function* pagesOf(
  { records }: MailPorts,
  { conversationId }: MailRoute,
  logId: string,
  [from, to]: [after: number, last: number],
): AsyncGenerator<{ page: EventRecord[]; last: number }> {
  for (let after = from; after < to;) {
    const found = await records['get-events']({
      conversationId,
      logId,
      after,
      limit: Math.min(MAX_BATCH_LETTERS, to - after),
    });
    // An event with a sealed preview is withheld until the vault is open.
    if (found.length === 0) throw new FerryError('locked.mail');
    let length = 0;
    const page = found.filter(({ event }, at) => (length += event.content?.length ?? 0) <= LENGTH_PER_POST || at === 0);
    after = page.at(-1)?.seq ?? to;
    yield { page, last: after };
  }
}

export function hasErasingToDo(erased: Heads | undefined, ownHeads: Heads): boolean {
  return erased !== undefined && Object.entries(ownHeads).some(([logId, seq]) => seq > (erased[logId] ?? 0));
}

/** Replaces the letters of deleted messages with their erased forms. It works from the log, so a restart loses none. */
export async function eraseDeleted(ports: MailPorts, visit: Visit): Promise<void> {
  const { records, identity, conversations, engine } = ports;
  const { route, mailbox } = visit;
  const { conversationId } = route;
  for (const [logId, seq] of Object.entries(ownHeadsOf(conversations.get(conversationId), identity.id))) {
    for await (const { page, last } of pagesOf(ports, route, logId, [visit.progress.erased?.[logId] ?? 0, seq])) {
      const subjects = page.flatMap(({ event, subject }) =>
        subject && headOf(event)?.type === 'delete' ? subject : [],
      );
      const about = subjects.length > 0 ? await records['get-events-about']({ conversationId, subjects }) : [];
      for (const record of about.filter((one) => one.event.erasedBy && one.logId.startsWith(identity.id))) {
        for (const slot of slotsOf(identity, route, record)) {
          const letters = [{ slot, event: record.event }];
          await engine.api['post-mail']({ ...mailbox, epoch: epochOf(visit.state), letters }).catch(
            (error: unknown) => {
              // Replacing a letter takes no room, so a slot that is refused for room held nothing to erase.
              if (!NO_ROOM.includes(errorKind(error))) throw error;
            },
          );
        }
      }
      await visit.save({ erased: { ...visit.progress.erased, [logId]: last } });
    }
  }
}

/** The run to go on with. It is the last one if that has all that a reader needs, and nearly all of its life left. */
async function runToExtend({ engine }: MailPorts, { progress, state, mailbox }: Visit, held: number): Promise<Run> {
  const { run, erased } = progress;
  const { perLetter, expiresAt } = state;
  const lastsUntil = perLetter ? perLetter.expiresAt - perLetter.ttlSeconds * 1000 * RENEW_AFTER : 1;
  if (run && run.from <= held && held <= run.to && run.until >= lastsUntil) return run;
  if (perLetter) return { from: held, to: held, until: perLetter.expiresAt };
  // Letters of ours that are there already keep their positions, which may be as old as any.
  const oldest = erased && (await engine.api['find-letter']({ ...mailbox, after: 0 }));
  return { from: held, to: held, until: expiresAt, floor: oldest ?? state.last + 1 };
}

/** Posts our log after `held`, which every recipient has. Logs are held without gaps, so all of that must be there. */
export async function postLog(ports: MailPorts, visit: Visit, held: number): Promise<void> {
  const { engine, identity, conversations } = ports;
  const { route, mailbox, own } = visit;
  let run = await runToExtend(ports, visit, held);
  if (!visit.progress.erased)
    await visit.save({ erased: ownHeadsOf(conversations.get(route.conversationId), identity.id) });
  for await (const { page, last } of pagesOf(ports, route, own.logId, [run.to, own.seq])) {
    const letters = page.map((record) => ({ slot: slotsOf(identity, route, record)[0], event: record.event }));
    visit.state = await engine.api['post-mail']({ ...mailbox, epoch: epochOf(visit.state), letters });
    const { perLetter, expiresAt } = visit.state;
    run = { ...run, to: last, until: perLetter ? Math.min(run.until, perLetter.expiresAt) : expiresAt };
    await visit.save({ run: await checkedForDrops(ports, visit, run) });
    if (visit.progress.run?.dropped) return visit.save({ run: { ...visit.progress.run, to: own.seq } });
  }
}

/** The run as it stands on a relay that may have dropped some of it. Any other run is given back as it is. */
export async function checkedForDrops({ engine }: MailPorts, { mailbox, state }: Visit, run: Run): Promise<Run> {
  if (run.floor === undefined) return run;
  const first = await engine.api['find-letter']({ ...mailbox, after: run.floor - 1 });
  if (first !== run.floor) return { from: run.from, to: run.to, until: 0, dropped: true };
  // A relay that has been upgraded drops nothing more. One that has not keeps every letter as long as the mailbox.
  return state.perLetter ? { ...run, floor: undefined } : { ...run, until: state.expiresAt };
}
