import { setImmediate as nextTurn } from 'node:timers/promises';
import { Subject } from 'rxjs';
import { expect, it } from 'vitest';
import { span } from '../../../../shared-kernel/pieces/piece-set';
import { Uploads } from './uploads';

/** We hold nothing until `held` says so. */
function serving() {
  const held = new Set();
  const told = [];
  const fileOf = (id) => ({ id, size: 1, state: held.has(id) ? 'complete' : 'offered' });
  const uploads = new Uploads({
    store: {},
    find: async (id) => fileOf(id),
    async *wholeFiles() {
      yield [...held].map(fileOf);
    },
    mayServe: (_link, { id }) => id !== 'private',
    servable: ({ id }) => span(0, held.has(id) ? 1 : 0),
  });
  function connect() {
    const send = ({ type, fileId }) => type === 'file-have' && told.push(fileId);
    const link = { messages$: new Subject(), closed$: new Subject(), send };
    uploads.serve(link);
    return async (ids) => {
      for (const [requestId, fileId] of ids.entries()) {
        link.messages$.next({ type: 'file-request', requestId, fileId, want: { pieces: [0, 1] }, held: 0 });
        if (requestId % 500 === 0) await nextTurn();
      }
      await nextTurn();
    };
  }
  const arrive = (id) => (held.add(id), uploads.offer(fileOf(id)));
  return { uploads, held, told, connect, arrive };
}

const many = Array.from({ length: 20_000 }, (_, number) => `file ${number}`);

it('tells a peer once of a file that it asked for in vain, and of no other', async () => {
  const { told, connect, arrive } = serving();
  await connect()(['asked']);
  for (const id of ['asked', 'asked', 'other']) arrive(id);
  expect(told).toEqual(['asked']);
});

it('still tells a peer of its files after it has asked in vain for 20,000', async () => {
  const { told, connect, arrive } = serving();
  await connect()([...many, 'late', 'private']);
  for (const id of ['file 0', 'late', 'private']) arrive(id);
  expect(told).toEqual(['file 0', 'late']);
});

it('tells it of those too when they could not be served before', async () => {
  const { uploads, held, told, connect } = serving();
  await connect()([...many, 'late']);
  held.add('late');
  await uploads.offerAll();
  expect(told).toEqual(['late']);
});

it('remembers no interest that it has met', async () => {
  const { told, connect, arrive } = serving();
  const ask = connect();
  await ask(many);
  many.forEach(arrive);
  await ask(['late']);
  for (const id of ['late', 'other']) arrive(id);
  expect(told.slice(many.length)).toEqual(['late']);
});
