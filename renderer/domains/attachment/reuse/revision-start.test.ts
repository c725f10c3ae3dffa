import { expect, it } from 'vitest';
import { baseOf } from './revision-start';

const id = (number: number) => number.toString(16).padStart(32, '0');
const row = (number: number, fields = {}) => ({
  id: id(number),
  conversationId: id(100),
  uploaderPeerId: 'ana',
  state: 'complete',
  ...fields,
});

it('continues the latest revision that is here, and never another conversation’s or author’s file', async () => {
  const rows = [
    row(1),
    row(2, { continues: id(1), state: 'offered' }),
    row(3, { conversationId: id(101) }),
    row(4, { uploaderPeerId: 'ben' }),
    row(5, { continues: id(5), state: 'offered' }),
  ];
  const base = (of: number) => baseOf(row(9, { continues: id(of) }), async (key) => rows.find((one) => one.id === key));
  expect(await Promise.all([2, 3, 4, 5, 6].map(base))).toEqual([rows[0], undefined, undefined, undefined, undefined]);
});
