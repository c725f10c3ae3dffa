import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { Frames } from '../../../shared-kernel/dgdtp/frames';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import { english } from '../../../shared-kernel/errors/english/all';
import { problem } from '../../../shared-kernel/errors/ferry-error';
import { endingFrom, failure } from './ending';
import { farewell } from './farewell';

const why = problem('validation.chunk-size', { expected: 2, got: 3 });
const SENTENCE = 'Chunk size mismatch: expected 2, got 3.';

function shown(message) {
  const frames = new Frames(Infinity);
  return describeProblem(endingFrom('receiver', frames.decode(frames.encode(message)[0])).problem);
}

it('sends a code with its parameters, beside the class and the sentence that older peers read', () =>
  expect(farewell(failure(why))).toEqual({
    t: 'error',
    code: 'VALIDATION',
    message: SENTENCE,
    problem: JSON.stringify(why),
  }));

it('words a code itself, whatever sentence came with it', () =>
  expect(shown({ ...farewell(failure(why)), message: 'Other words' })).toBe(`The receiver reported: “${SENTENCE}”`));

it.each([
  ['no code', undefined],
  ['a code from a later version', '{"code":"network.later"}'],
  ['a code without its parameters', '{"code":"validation.overrun"}'],
  ['a code that is not JSON', '{'],
])('quotes the sentence that comes with %s', (_case, code) =>
  expect(shown({ t: 'error', message: 'Their\u202ewords', problem: code })).toBe(
    'The receiver reported: “Their words”',
  ),
);

it('shows any code with any parameters as no more than a short quotation', () => {
  const params = fc.dictionary(fc.constantFrom('name', 'most', 'text', 'cause', 'detail', 'by'), fc.jsonValue());
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(english)), params, (code, given) => {
      const message = { t: 'error', problem: JSON.stringify({ code, params: given }) };
      expect(shown(message)).toMatch(/^The receiver reported: “.{1,300}”$/su);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
