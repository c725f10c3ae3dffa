import { expect } from 'vitest';
import { describeError } from '../describe';

function thrownBy(call: () => unknown) {
  try {
    call();
  } catch (error) {
    return error;
  }
}

expect.extend({
  /** As `toThrow`, but it matches the sentence that a person would be shown. */
  toFailSaying(received: unknown, expected: string | RegExp) {
    const error = typeof received === 'function' ? thrownBy(received as () => unknown) : received;
    if (!(error instanceof Error)) return { pass: false, message: () => `expected a failure saying ${expected}` };
    const said = describeError(error);
    return {
      pass: typeof expected === 'string' ? said.includes(expected) : expected.test(said),
      message: () => `expected “${said}” ${this.isNot ? 'not ' : ''}to say ${expected}`,
    };
  },
});
