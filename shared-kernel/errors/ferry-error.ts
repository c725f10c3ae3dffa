import type { english } from './english/all';
import type { Problem } from './problem';

export type ErrorCode = keyof typeof english;
type ParamsOf<Code extends ErrorCode> =
  Parameters<(typeof english)[Code]> extends [infer Params, ...unknown[]] ? [params: Params] : [];
/** A code with exactly the parameters that it takes. */
type Coded = { [Code in ErrorCode]: [code: Code, ...ParamsOf<Code>] }[ErrorCode];

export function problem(...[code, params]: Coded): Problem {
  return params === undefined ? { code } : { code, params };
}

/** An expected failure. Its `message` is only its code: `describeError` words it, at the edge that shows it. */
export class FerryError extends Error {
  readonly problem: Problem;

  constructor(...what: Coded | [Problem]) {
    const stated = typeof what[0] === 'string' ? problem(...what) : what[0];
    super(stated.code);
    this.name = 'FerryError';
    this.problem = stated;
  }

  get code(): string {
    return this.problem.code;
  }
}

export function problemOf(error: unknown): Problem {
  if (error instanceof FerryError) return error.problem;
  return problem('unexpected', { detail: error instanceof Error ? error.message : String(error) });
}

export function kindOf({ code }: Problem): string {
  return code.replace(/\..*/, '');
}

export function errorKind(error: unknown): string {
  return kindOf(problemOf(error));
}
