import { mkdirSync, writeFileSync } from 'node:fs';
import { inCheckout } from './locations';
import { reconcile, sum, type Tally } from './test-tally';

/** The results of one suite's steps. The suite's script owns it, from its first step until it exits. */
export class Scoreboard {
  private readonly results = new Map<string, Tally & { seconds: number }>();

  constructor(private readonly suite: string) {}

  /** Resolves to whether the step passed. One that throws counts as one failure. */
  async step(name: string, body: () => Promise<Tally>): Promise<boolean> {
    console.log(`== ${name}`);
    const started = performance.now();
    const tally = await body().catch((error: Error) => {
      console.error(`== ${name} failed\n${error.message}`);
      return reconcile(1, undefined);
    });
    this.results.set(name, { ...tally, seconds: Math.round((performance.now() - started) / 1000) });
    return tally.failed === 0;
  }

  /** A step that is no test, though its failure counts as one. Resolves to undefined after a failure. */
  async setUp<T>(prepare: () => Promise<T>): Promise<T | undefined> {
    let prepared: T | undefined;
    await this.step('set-up', async () => {
      prepared = await prepare();
      return sum([]);
    });
    return prepared;
  }

  /** Prints the table and the last line, which is also kept for .ci/run to add up. Gives the exit code. */
  finish(): number {
    const { passed, failed } = sum([...this.results.values()]);
    const lastLine = `${passed} passed, ${failed} failed`;
    mkdirSync(inCheckout('test-results'), { recursive: true });
    writeFileSync(inCheckout('test-results', `${this.suite}.total`), `${lastLine}\n`);
    console.table(Object.fromEntries(this.results));
    console.log(lastLine);
    return failed === 0 ? 0 : 1;
  }
}
