import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { clientEnvelopeSchema } from '../shared-kernel/wire/signaling';
import { parseClientFrame } from './client-frame';

const field = fc.oneof(fc.jsonValue(), fc.constant('a'.repeat(64)), fc.constant(1));
const nearMiss = fc.record(
  { type: fc.constantFrom('hello', 'join', 'signal', 'malformed'), v: field, topic: field, to: field, payload: field },
  { requiredKeys: ['type'] },
);

it('turns any text into a valid envelope, a frame to ignore, or a short reason', async () => {
  const text = fc.oneof(
    fc.string(),
    fc.json(),
    nearMiss.map((frame) => JSON.stringify(frame)),
  );
  await fc.assert(
    fc.property(text, (input) => {
      const frame = parseClientFrame(input);
      if (frame.type === 'malformed') expect(frame.why).toMatch(/^(A frame must|The "(v|topic|to|payload)").{1,80}$/);
      else if (frame.type !== 'from-newer-client') expect(clientEnvelopeSchema.parse(frame)).toEqual(frame);
    }),
    { seed: 1, numRuns: 500 },
  );
});
