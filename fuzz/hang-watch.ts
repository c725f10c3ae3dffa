import { Worker } from 'node:worker_threads';

/** A parser that never returns can't report itself, so another thread does. */
const WATCHER = `
  const { workerData: { at, names, seed } } = require('node:worker_threads');
  let last;
  setInterval(() => {
    if (String(at) !== last) return void (last = String(at));
    require('node:fs').writeSync(2, names[at[0]] + ' hangs with --seed ' + seed + ' --from ' + at[1] + '\\n');
    process.kill(process.pid, 'SIGKILL');
  }, 15_000);
`;

/** Ends the process, naming the case, unless the function that this gives keeps being told of new ones. */
export function watchForHangs(names: string[], seed: number): (parser: number, index: number) => void {
  const at = new Uint32Array(new SharedArrayBuffer(8));
  new Worker(WATCHER, { eval: true, execArgv: [], workerData: { at, names, seed } }).unref();
  return (parser, index) => at.set([parser, index]);
}
