import type { Observable } from 'rxjs';
import type { Realtime } from '../../domains/network/ports';
import { testConnection } from './connection-test';
import { RtcConnection, type WebRtc } from './rtc-connection';
import { SignalingClient } from './signaling-client';

export interface RealtimeOptions {
  webRtc?: WebRtc;
  /** Emits when the network has come back, which cuts short any wait to reach a server again. */
  online$?: Observable<unknown>;
}

export function createRealtime({ webRtc = globalThis, online$ }: RealtimeOptions = {}): Realtime {
  const clients = new Map<string, SignalingClient>();
  online$?.subscribe(() => clients.forEach((client) => client.retryNow()));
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
    connect: (role, iceServers, handlers) => new RtcConnection(webRtc, role, iceServers, handlers),
    testConnection: (access, checkUdp) => testConnection(webRtc, access, checkUdp),
  };
}
