import { onTestFinished } from 'vitest';
import { type SignalingServer, type SignalingServerOptions, startSignalingServer } from '../index';
import type { ServerEvent } from '../server-event';

/** A server on a free loopback port, closed when its test ends. */
export async function localServer(
  options: Partial<SignalingServerOptions> = {},
): Promise<SignalingServer & { events: ServerEvent[] }> {
  const events: ServerEvent[] = [];
  const server = await startSignalingServer({
    host: '127.0.0.1',
    port: 0,
    version: '1.2.3',
    onEvent: (event) => events.push(event),
    ...options,
  });
  onTestFinished(() => server.close());
  return { ...server, events };
}
