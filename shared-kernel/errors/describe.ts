import { english } from './english/all';
import { problemOf } from './ferry-error';
import type { Problem, Wording } from './problem';

/** The sentence for a person. A code that this version does not know is shown as it is. */
export function describeProblem({ code, params = {} }: Problem): string {
  const word = Object.hasOwn(english, code) ? (english as Wording)[code] : undefined;
  return word ? word(params as never, describeProblem) : code;
}

export function describeError(error: unknown): string {
  return describeProblem(problemOf(error));
}
