import { expect, it } from 'vitest';
import { slicingPort } from './slicing-port';

it('sends a long list of files in slices, and gives every message whole and in order', async () => {
  const [sent, received] = [[], []];
  let deliver;
  const wire = { post: (message) => sent.push(message) && deliver(message), listen: (to) => (deliver = to) };
  const port = slicingPort(wire, (then) => setTimeout(then));
  port.listen((message) => received.push(message));
  const files = Array.from({ length: 4001 }, (_, index) => index);
  const messages = [{ input: { tree: { name: 'Trip', files } } }, { input: { files: [1], bytes: Uint8Array.of(1) } }];
  for (const message of messages) port.post(message);
  expect(sent).toHaveLength(1);
  await expect.poll(() => received).toEqual(messages);
  expect(sent.map(({ slice, input }) => (slice ?? (input.tree ?? input).files).length)).toEqual([2000, 2000, 1, 1]);
});
