import * as z from 'zod';
import { PEERJS_PATH } from '../../../shared-kernel/dgdtp/broker';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { parseJson } from '../../../shared-kernel/json';
import { iceServerSchema, type IceServer } from '../../../shared-kernel/wire/signaling';

const TIMEOUT_MS = 10_000;

/** WebRTC allows one URL in place of a list. */
const listedIceServer = iceServerSchema.extend({
  urls: z.preprocess((urls) => (typeof urls === 'string' ? [urls] : urls), iceServerSchema.shape.urls),
});
const infoSchema = z.object({
  capabilities: z.object({
    p2p: z.object({
      enabled: z.boolean(),
      peerjsPath: z
        .string()
        .regex(/^\/[\w/-]*$/)
        .default(PEERJS_PATH),
      iceServers: z.array(listedIceServer).max(16).default([]),
    }),
  }),
});

export interface Broker {
  server: string;
  /** Of the PeerJS server. */
  url: URL;
  iceServers: IceServer[];
}

async function ask(server: string): Promise<Broker> {
  const text = await fetch(`${server}/api/info`, { signal: AbortSignal.timeout(TIMEOUT_MS), credentials: 'omit' })
    .then((response) => response.text())
    .catch(() => {
      throw new FerryError('network.code-server-unreachable', { server });
    });
  const p2p = parseJson(infoSchema, text)?.capabilities.p2p;
  if (!p2p) throw new FerryError('protocol.not-a-code-server', { server });
  if (!p2p.enabled) throw new FerryError('protocol.codes-off', { server });
  return { server, url: new URL(server + p2p.peerjsPath), iceServers: p2p.iceServers };
}

/** Asks all the addresses of one server at once, and takes the first that answers. */
export function findBroker(servers: readonly string[]): Promise<Broker> {
  return Promise.any(servers.map(ask)).catch(({ errors }: AggregateError) => {
    throw errors[0];
  });
}
