import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import * as fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { loadNative } from './native';
import { bindingRequest, mappedPortIn, publicPort } from './stun';

/** With an attribute of an odd length before the address, as a server's name is. */
function answerTo(request: Buffer, port: number, software = 'abc') {
  const name = Buffer.alloc(4 + 4 * Math.ceil(software.length / 4));
  name.write(software, name.writeUInt16BE(software.length, name.writeUInt16BE(0x8022)));
  const address = Buffer.from('002000080001000000000000', 'hex');
  address.writeUInt16BE(port ^ 0x2112, 6);
  return Buffer.concat([Buffer.of(1, 1, 0, name.length + address.length), request.subarray(4), name, address]);
}

it('reads the port from an answer to its own request, and nothing from a cut one', () => {
  const request = bindingRequest();
  const property = fc.property(fc.integer({ min: 1, max: 65_535 }), fc.string(), fc.nat(), (port, software, cut) => {
    const answer = answerTo(request, port, software);
    expect(mappedPortIn(answer, request)).toBe(port);
    expect(mappedPortIn(answer, bindingRequest())).toBeUndefined();
    expect(mappedPortIn(answer.subarray(0, cut % (answer.length - 4)), request)).toBeUndefined();
  });
  fc.assert(property, { seed: 1 });
});

it('asks again when a request is lost, and gives up on a silent server', async () => {
  const socket = (await loadNative()).udx.createSocket();
  socket.bind(0, '127.0.0.1');
  const server = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => Promise.all([socket.close(), server.close()]));
  await once(server, 'listening');
  let requests = 0;
  server.on('message', (request, { port, address }) => {
    if (++requests === 2) server.send(answerTo(request, 4321), port, address);
  });
  const servers = [{ host: '127.0.0.1', port: server.address().port }];
  expect(await publicPort(socket, servers, 10_000)).toBe(4321);
  expect(await publicPort(socket, servers, 50)).toBeUndefined();
});
