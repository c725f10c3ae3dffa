import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import type { UdxSocket } from 'udx-native';
import type { StunServer } from '../../../../shared-kernel/ipc/lane-contract';

// The little of RFC 8489 that finds a socket's public port.
const HEADER_BYTES = 20;
const BINDING = { request: 0x0001, success: 0x0101 };
const MAGIC_COOKIE = 0x2112a442;
const XOR_MAPPED_ADDRESS = 0x0020;
const ASK_EVERY_MS = 250;

export function bindingRequest(): Buffer {
  const request = randomBytes(HEADER_BYTES);
  request.writeUInt16BE(BINDING.request, 0);
  request.writeUInt16BE(0, 2);
  request.writeUInt32BE(MAGIC_COOKIE, 4);
  return request;
}

/** The port that the server saw, or undefined if `bytes` are not an answer to this request. */
export function mappedPortIn(bytes: Buffer, request: Buffer): number | undefined {
  if (bytes.length < HEADER_BYTES || bytes.readUInt16BE(0) !== BINDING.success) return undefined;
  if (!bytes.subarray(4, HEADER_BYTES).equals(request.subarray(4))) return undefined;
  for (let at = HEADER_BYTES; at + 8 <= bytes.length; at += 4 + 4 * Math.ceil(bytes.readUInt16BE(at + 2) / 4)) {
    if (bytes.readUInt16BE(at) !== XOR_MAPPED_ADDRESS) continue;
    return bytes.readUInt16BE(at + 6) ^ (MAGIC_COOKIE >>> 16) || undefined;
  }
  return undefined;
}

/** The port that an IPv4 socket has outside its NAT, by the first server to answer; undefined if none does in time. */
export function publicPort(
  socket: UdxSocket,
  servers: readonly StunServer[],
  timeoutMs: number,
): Promise<number | undefined> {
  if (servers.length === 0) return Promise.resolve(undefined);
  const request = bindingRequest();
  const found: StunServer[] = [];
  const ask = ({ host, port }: StunServer): void => socket.trySend(request, port, host);
  return new Promise((resolve) => {
    let waiting = true;
    const retries = setInterval(() => found.forEach(ask), ASK_EVERY_MS);
    const timeout = setTimeout(() => end(undefined), timeoutMs);
    const onMessage = (bytes: Buffer): void => {
      const port = mappedPortIn(bytes, request);
      if (port !== undefined) end(port);
    };
    const end = (port: number | undefined): void => {
      waiting = false;
      clearInterval(retries);
      clearTimeout(timeout);
      socket.off('message', onMessage);
      resolve(port);
    };
    socket.on('message', onMessage);
    for (const { host, port } of servers) {
      lookup(host, { family: 4 })
        .then(({ address }) => {
          if (!waiting) return;
          ask({ host: address, port });
          found.push({ host: address, port });
        })
        // A name that does not resolve is a server that does not answer.
        .catch(() => undefined);
    }
  });
}
