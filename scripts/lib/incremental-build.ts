import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { ALL_TARGETS, buildTargets, type BuildTarget, type TargetName } from './build-targets';
import { licenseNotices } from './license-notices';
import { inCheckout } from './locations';

const COMMON_INPUTS = ['package.json', 'package-lock.json', 'tsconfig.json', 'scripts/lib'];

/** Builds the targets whose inputs changed. One that fails does not stop the rest; resolves to whether all are built. */
export async function build(names: readonly TargetName[] = ALL_TARGETS): Promise<boolean> {
  let allBuilt = true;
  for (const name of names) {
    try {
      await buildIfStale(name, buildTargets[name]);
    } catch (error) {
      console.error(`Could not build ${name}: ${error instanceof Error ? error.message : String(error)}`);
      allBuilt = false;
    }
  }
  return allBuilt;
}

async function buildIfStale(name: string, target: BuildTarget): Promise<void> {
  const stamp = inCheckout('dist/.stamps', name);
  const current = fingerprint([...COMMON_INPUTS, ...target.inputs]);
  if (existsSync(inCheckout(target.output)) && existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;

  const started = performance.now();
  await rm(stamp, { force: true });
  await write(inCheckout('dist/licenses', `${name}.txt`), licenseNotices(await target.build()));
  await write(stamp, current);
  console.error(`Built ${name} in ${((performance.now() - started) / 1000).toFixed(1)} s.`);
}

async function write(file: string, text: string): Promise<void> {
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, text);
}

function fingerprint(inputs: string[]): string {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesUnder).sort()) {
    if (!/\.test\.tsx?$/.test(file)) hash.update(`${file}\0`).update(readFileSync(inCheckout(file)));
  }
  return hash.digest('hex');
}

function filesUnder(input: string): string[] {
  const stats = statSync(inCheckout(input), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [input] : [];
  return readdirSync(inCheckout(input)).flatMap((name) => filesUnder(`${input}/${name}`));
}
