import type { Realtime } from '../../domains/network/ports';
import { testConnection } from './connection-test';
import { RtcConnection } from './rtc-connection';
import { SignalingClient } from './signaling-client';

export function createRealtime(): Realtime {
  const clients = new Map<string, SignalingClient>();
  addEventListener('online', () => clients.forEach((client) => client.retryNow()));
  return {
    joinTopic(access, topic, onEvent) {
      const key = JSON.stringify([access.servers, access.token]);
      const client = clients.get(key) ?? new SignalingClient(access);
      clients.set(key, client);
      client.join(topic, onEvent);
      return {
        send: (to, payload) => client.send({ type: 'signal', topic, to, payload }),
        iceServers: () => client.iceServers,
        leave() {
          client.leave(topic);
          if (client.idle) clients.delete(key);
        },
      };
    },
    connect: (role, iceServers, handlers) => new RtcConnection(role, iceServers, handlers),
    testConnection,
  };
}
