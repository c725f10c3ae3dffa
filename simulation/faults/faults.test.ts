import { afterAll, afterEach, it, vi } from 'vitest';
import { Random } from '../rig/seeded-random';
import { World } from '../rig/world';
import { FaultRun } from './fault-run';
import { judge } from './verdict';

const FAULTS_PER_RUN = 40;
// `npm run simulate` sets these.
const seeds = (process.env.FERRY_SIMULATION_SEEDS ?? '1').split(',').map(Number);
const totals = { faults: 0, messages: 0, files: 0, stored: 0 };

afterEach(() => vi.restoreAllMocks());
afterAll(() => console.log(`Checked: ${JSON.stringify(totals)}`));

it.each(seeds)(`keeps its promises through ${FAULTS_PER_RUN} faults (seed %i)`, { timeout: 300_000 }, async (seed) => {
  // Keys and ids follow the seed too. What is left to chance is the order in which real reads and writes finish.
  const chance = new Random(`${seed}:apps`);
  vi.spyOn(Math, 'random').mockImplementation(() => chance.next());
  vi.spyOn(crypto, 'getRandomValues').mockImplementation((array) => {
    new Uint8Array(array.buffer, array.byteOffset, array.byteLength).set(chance.bytes(array.byteLength));
    return array;
  });
  const run = new FaultRun(new World(seed));
  try {
    await run.begin();
    for (let fault = 0; fault < FAULTS_PER_RUN; fault++) await run.step();
    await judge(run);
  } catch (error) {
    console.log(
      `${run.trace.join('\n')}\n\nRun it again with: npm run simulate -- --seed ${seed} --faults ${FAULTS_PER_RUN}`,
    );
    throw error;
  }
  totals.faults += FAULTS_PER_RUN;
  for (const [name, count] of Object.entries(run.counts)) totals[name] += count;
});
