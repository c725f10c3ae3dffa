import { expect, it } from 'vitest';
import * as z from 'zod';
import { batchingPort } from './batching-port';
import { connect, serve, takes } from './rpc';

it('carries the calls of one step, and their answers, as one message each way, and fails each call alone', async () => {
  const [listeners, sizes] = [[], []];
  const [near, far] = [0, 1].map((end) =>
    batchingPort(
      {
        post: (batch) => listeners[1 - end](sizes.push(batch.length) && batch),
        listen: (onMessage) => (listeners[end] = onMessage),
      },
      (send) => setTimeout(send),
    ),
  );
  const contract = { double: takes(z.number()).returns() };
  serve(far, contract, { double: async (number) => 2 * number });
  const { api } = connect(near, contract);
  const answers = await Promise.all([1, 'two', 3].map((input) => api.double(input).catch(({ code }) => code)));
  expect(answers).toEqual([2, 'invalid-call.input', 6]);
  expect(sizes).toEqual([3, 3]);
});
