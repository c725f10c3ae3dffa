import { inspect } from 'node:util';
import { FerryError } from '../shared-kernel/errors/ferry-error';
import { MIB } from '../shared-kernel/limits';
import { randomFor, type Random } from './mutations';

export interface Target<Input = unknown> {
  /** What holds for any input, beyond what `runTarget` checks for every parser. */
  invariant: string;
  generate(random: Random): Input;
  /** Says whether the parser accepted the input. A FerryError is a refusal too; any other error is a failure. */
  check(input: Input, random: Random): boolean | Promise<boolean>;
}

/** Infers a target's input type. */
export function target<Input>(definition: Target<Input>): Target {
  return definition;
}

/** Processor time, which a busy machine does not stretch. */
const MAX_CASE_MS = 1000;
const MAX_CASE_BYTES = 128 * MIB;

async function accepts(parser: Target, input: unknown, random: Random): Promise<boolean> {
  const [cpu, peakKib] = [process.cpuUsage(), process.resourceUsage().maxRSS];
  let accepted = false;
  try {
    accepted = await parser.check(input, random);
  } catch (error) {
    if (!(error instanceof FerryError)) throw error;
  }
  const ms = process.cpuUsage(cpu).user / 1000;
  if (ms > MAX_CASE_MS) throw new Error(`It took ${Math.round(ms)} ms.`);
  const grown = (process.resourceUsage().maxRSS - peakKib) * 1024;
  if (grown > MAX_CASE_BYTES) throw new Error(`Memory grew by ${Math.round(grown / MIB)} MiB.`);
  return accepted;
}

export interface Run {
  seed: number;
  seconds: number;
  /** The first case to run. One case runs even in no time. */
  from?: number;
  onCase?: (index: number) => void;
}

function replayCommand(name: string, seed: number, index: number): string {
  return `npm run fuzz -- --seed ${seed} --from ${index} --seconds 0 ${name}`;
}

/** Throws at the first case that breaks the invariant, crashes, or takes too much time or memory. */
export async function runTarget(
  name: string,
  parser: Target,
  { seed, seconds, from = 0, onCase }: Run,
): Promise<{ cases: number; accepted: number }> {
  const end = performance.now() + seconds * 1000;
  const tally = { cases: 0, accepted: 0 };
  do {
    const index = from + tally.cases++;
    onCase?.(index);
    const random = randomFor(seed, index);
    const input = parser.generate(random);
    try {
      if (await accepts(parser, input, random)) tally.accepted++;
    } catch (cause) {
      const lines = [
        `${name} failed. Its invariant: ${parser.invariant}`,
        `Input: ${inspect(input, { maxStringLength: 600 })}`,
        inspect(cause).slice(0, 1500),
        `Run it again with: ${replayCommand(name, seed, index)}`,
      ];
      throw new Error(lines.join('\n'), { cause });
    }
  } while (performance.now() < end);
  return tally;
}
