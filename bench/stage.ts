import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { launchDesktop, type Desktop } from '../e2e/support/desktop';
import { createScratch, sha256 } from '../e2e/support/files';
import { meet, Person } from '../e2e/support/person';
import { query, storedPath } from '../e2e/support/profile-rows';
import { startServer, type ServerOptions } from '../e2e/support/server';
import { RECEIVED_FOLDER } from '../shared-kernel/files/attachment-path';
import { clickTime } from './page-clock';
import { scaled } from './scale';

const MAX_TRANSFER_MS = 15 * 60_000;
/** The full second for any run that is large enough to measure something. */
const SETTLE_MS = Math.min(1000, 1000 * scaled(100, 0));

/** A scratch folder and the programs started for one run. */
export class Stage {
  readonly scratch = createScratch();
  private readonly started: { kill(): Promise<void> }[] = [];

  track<Program extends { kill(): Promise<void> }>(program: Program): Program {
    this.started.push(program);
    return program;
  }

  /** Fresh desktops, one in each of these namespaces, who are all in one room. */
  async room(places: (string | undefined)[], server: ServerOptions = {}): Promise<Person<Desktop>[]> {
    const { url } = this.track(await startServer(server));
    const people = await Promise.all(
      places.map(async (netns, index) =>
        Person.named(
          `Person ${index}`,
          this.track(await launchDesktop({ profile: this.scratch.path(`${index}`), server: url, netns })),
        ),
      ),
    );
    await meet(people[0], ...people.slice(1));
    return people;
  }

  async strike(): Promise<void> {
    await Promise.all(this.started.map((program) => program.kill()));
    await this.scratch.remove();
  }
}

export async function onStage<Result>(run: (stage: Stage) => Promise<Result>): Promise<Result> {
  const stage = new Stage();
  return run(stage).finally(() => stage.strike());
}

/** So that a run pays for no earlier run's writes, nor for its own programs' start. */
export async function settle(): Promise<void> {
  if (SETTLE_MS === 0) return;
  execFileSync('sync');
  await sleep(SETTLE_MS);
}

export async function until(isDone: () => boolean, everyMs = 20): Promise<void> {
  for (const deadline = performance.now() + MAX_TRANSFER_MS; !isDone(); await sleep(everyMs)) {
    if (performance.now() > deadline) throw new Error('The transfer did not finish.');
  }
}

/** The name that a file which came by a code or a link gets once it is verified and flushed. */
export function receivedFile(profile: string): string | undefined {
  const folder = path.join(profile, RECEIVED_FOLDER, 'files');
  const name = (existsSync(folder) ? readdirSync(folder) : []).find((entry) => entry.endsWith('.bin'));
  return name && path.join(folder, name);
}

const sourceHashes = new Map<string, string>();

export async function expectSameFile(arrived: string, source: string): Promise<void> {
  const [hash, sent] = await Promise.all([sha256(arrived), sourceHashes.get(source) ?? sha256(source)]);
  sourceHashes.set(source, sent);
  if (hash !== sent) throw new Error('The file that arrived is not the one sent.');
}

/**
 * Milliseconds from the click on Download until the file has its final name, which it gets only once it is verified
 * and flushed. `meanwhile` is told how to see whether that has happened.
 */
export async function timeDownload(
  person: Person,
  source: string,
  meanwhile?: (isDone: () => boolean) => Promise<void>,
): Promise<number> {
  const name = path.basename(source);
  await person.expectStatus(name, 'offered');
  // The card of a large file comes before its signed message, and so before its row.
  await until(() => query(person, 'SELECT 1 FROM attachments WHERE name = ?', name).length > 0);
  const target = storedPath(person, name);
  const isDone = (): boolean => existsSync(target);
  await settle();
  const start = await clickTime(person.button('Download', person.card(name)));
  const [end] = await Promise.all([until(isDone).then(() => Date.now()), meanwhile?.(isDone)]);
  await expectSameFile(target, source);
  return end - start;
}
