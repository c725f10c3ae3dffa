import { expect, it } from 'vitest';
import { FerryError } from '../errors/ferry-error';
import { fileResponse, fileUrl } from './file-response';

const BASE = 'ferry-file://attachments/';
const id = 'a'.repeat(32);

function respond(
  content,
  range,
  url = fileUrl(BASE, { relativePath: `server/${id}/image/${id}.png`, size: content.length, root: id + id }),
) {
  let early = 2;
  const read = async ({ offset, length }) => {
    if (early-- > 0) throw new FerryError('not-yet.piece');
    return Buffer.from(content, 'latin1').subarray(offset, offset + length);
  };
  return fileResponse(BASE, new Request(url, { headers: range ? { range } : {} }), read);
}

it.each([
  [undefined, 200, '0123456789', null],
  ['bytes=2-4', 206, '234', 'bytes 2-4/10'],
  ['bytes=7-', 206, '789', 'bytes 7-9/10'],
  ['bytes=-2', 206, '89', 'bytes 8-9/10'],
  ['bytes=8-99', 206, '89', 'bytes 8-9/10'],
  ['bytes=10-', 416, '', 'bytes */10'],
  ['bytes=0-1,4-5', 200, '0123456789', null],
])('answers the range %s once its bytes have come', async (range, status, body, contentRange) => {
  const response = await respond('0123456789', range);
  expect([response.status, await response.text(), response.headers.get('content-range')]).toEqual([
    status,
    body,
    contentRange,
  ]);
});

it('takes the type from the bytes and never from the name', async () => {
  const typeOf = async (content) => (await respond(content)).headers.get('content-type');
  expect(await typeOf('GIF89a......')).toBe('image/gif');
  expect(await typeOf('<svg onload="alert(1)"/>')).toBe('application/octet-stream');
  expect(await typeOf('<!doctype html><script></script>')).toBe('application/octet-stream');
});

it('serves nothing but attachments', async () => {
  expect((await respond('secret', undefined, `${BASE}ferry.sqlite?size=6&root=${id}${id}`)).status).toBe(404);
});
