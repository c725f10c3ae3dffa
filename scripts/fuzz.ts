import { parseArgs } from 'node:util';
import { watchForHangs } from '../fuzz/hang-watch';
import { runTarget } from '../fuzz/run-target';
import { targets } from '../fuzz/targets';
import { describeError } from '../shared-kernel/errors/describe';
import { main } from './lib/commands';

await main(async (args) => {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      seconds: { type: 'string', default: '10' },
      seed: { type: 'string', default: '1' },
      from: { type: 'string', default: '0' },
    },
  });
  for (const [flag, value] of Object.entries(values)) {
    if (!/^\d{1,9}$/.test(value)) throw new Error(`--${flag} takes a whole number of up to nine digits.`);
  }
  const names = Object.keys(targets);
  const unknown = positionals.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new Error(`There is no parser "${unknown}". Choose from: ${names.join(', ')}.`);

  const run = { seconds: Number(values.seconds), seed: Number(values.seed), from: Number(values.from) };
  const started = watchForHangs(names, run.seed);
  let status = 0;
  for (const [at, [name, parser]] of Object.entries(targets).entries()) {
    if (positionals.length > 0 && !positionals.includes(name)) continue;
    try {
      const { cases, accepted } = await runTarget(name, parser, { ...run, onCase: (index) => started(at, index) });
      console.log(`${name}: ${cases} cases passed, of which the parser accepted ${accepted}`);
    } catch (error) {
      console.error(describeError(error));
      status = 1;
    }
  }
  return status;
});
