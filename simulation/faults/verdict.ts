import { expect } from 'vitest';
import { errorKind } from '../../shared-kernel/errors/ferry-error';
import type { Peer } from '../rig/peer';
import { DISK_FAULT, type FaultRun } from './fault-run';

/** Longer than any back-off before a relay or a member is tried again. */
const PATIENCE_MS = 20 * 60_000;

/** A device has the direct conversation only if it is one of the two people's. */
function belongs(run: FaultRun, device: Peer, conversationId: string) {
  return conversationId === run.room || run.devices.slice(0, 2).some(({ id }) => id === device.id);
}

async function has(device: Peer, messageId: string) {
  return (await device.records['get-messages-by-id']({ ids: [messageId] }))[0];
}

async function fetchFiles(device: Peer, messageId: string, what: string) {
  const statuses = async () => (await device.files(messageId)).map(({ status }) => status);
  device.ferry.files.download((await device.files(messageId)).map(({ attachment }) => attachment));
  await device.world.time.pass(120_000, async () => (await statuses()).every((status) => status === 'complete'));
  expect(
    (await statuses()).filter((status) => status !== 'complete'),
    `${device.name} gets ${what}`,
  ).toEqual([]);
}

/** With every member cut off from every other, what is shown as stored must still reach them all. */
async function checkStored(run: FaultRun) {
  const { world, ledger, devices } = run;
  world.wire.partition(...devices.map((device) => [device]));
  const shown = [];
  for (const device of run.running) shown.push(...(await ledger.shownAsStored(device)));
  for (const device of devices) await run.start(device);
  for (const { message, withFiles } of shown.filter(({ message }) => !ledger.deletions.has(message.id))) {
    const what = `“${message.text.trim()}”, which was shown as stored`;
    for (const device of devices.filter(
      (one) => one.id !== message.author && belongs(run, one, message.conversationId),
    )) {
      // A recipient who had it, and was then restored from a backup, has lost it through no fault of the relay's.
      if (run.restored.has(device)) continue;
      expect(await world.time.pass(PATIENCE_MS, () => has(device, message.id)), `${device.name} gets ${what}`).toBe(
        true,
      );
      if (withFiles) await fetchFiles(device, message.id, `the file of ${what}`);
      run.counts.stored++;
    }
  }
}

async function checkHistories(run: FaultRun, held: Map<string, object>) {
  for (const id of [run.room, run.direct]) {
    const [first, ...others] = run.devices.filter((device) => belongs(run, device, id));
    const historyOf = async (device: Peer) => ({
      messages: (await device.messages(id)).map((message) => ({ ...message, text: message.text.trim(), time: 0 })),
      members: device.conversation(id)?.members ?? {},
    });
    const history = await historyOf(first);
    for (const other of others)
      expect(await historyOf(other), `${other.name} agrees with ${first.name}`).toEqual(history);
    const shown = new Map(history.messages.map((message) => [message.id, message]));
    for (const before of [...held.values()].filter(({ conversationId }) => conversationId === id)) {
      const { deleted } = shown.get(before.id) ?? expect.fail(`“${before.text.trim()}” is gone`);
      if (before.deleted) expect(deleted, 'what was deleted stays so').toBe(true);
      if (deleted && before.author !== run.rogue.id) expect(run.ledger.deletions).toContain(before.id);
    }
    run.counts.messages += history.messages.length;
  }
}

/** Ends the faults, lets the members meet, and checks all that Ferry promises. */
export async function judge(run: FaultRun) {
  const { world, ledger, devices } = run;
  await run.calm();
  await checkStored(run);

  const held = new Map();
  const files = new Map();
  for (const device of devices) {
    for (const id of [run.room, run.direct])
      for (const message of await device.messages(id))
        if (!held.get(message.id)?.deleted) held.set(message.id, message);
    for (const row of await ledger.checkFiles(device)) files.set(row.messageId, { ...row, holder: device.id });
  }
  world.wire.heal();
  await world.settle(35_000, 240_000);
  await checkHistories(run, held);

  for (const { messageId, conversationId, name, holder } of files.values()) {
    // Two copies of a profile have no link, so the holder's own copy gets the file from someone else, afterwards.
    const inTurn = devices.toSorted((a, b) => Number(a.id === holder) - Number(b.id === holder));
    for (const device of inTurn) if (belongs(run, device, conversationId)) await fetchFiles(device, messageId, name);
  }
  run.counts.files += files.size;
  run.noteWhatOthersHold();
  for (const device of devices) {
    await ledger.checkFiles(device);
    await ledger.checkTicks(device);
  }

  await world.settle(35_000, 240_000);
  const activity = () => [world.wire.traffic.frames, ...devices.map(({ calls }) => calls.get('commit-events'))];
  const before = activity();
  await world.pass(120_000);
  expect(activity(), 'traffic stops').toEqual(before);

  const isCaused = (error) =>
    JSON.stringify([error?.message, error?.problem]).includes(DISK_FAULT) || errorKind(error) === 'closed';
  const logged = devices.flatMap((device) => device.logged).filter(({ error }) => !isCaused(error));
  expect([...run.surprises, ...logged]).toEqual([]);
}
