import { ALL_TARGETS, type TargetName } from './lib/build-targets';
import { main } from './lib/commands';
import { build } from './lib/incremental-build';

function targetNamed(name: string): TargetName {
  const target = ALL_TARGETS.find((candidate) => candidate === name);
  if (!target) throw new Error(`There is no target "${name}". The targets are: ${ALL_TARGETS.join(', ')}.`);
  return target;
}

await main(async (names) => ((await build(names.length > 0 ? names.map(targetNamed) : ALL_TARGETS)) ? 0 : 1));
