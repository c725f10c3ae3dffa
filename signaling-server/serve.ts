import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { explainListenError, urlOf } from '../shared-kernel/servers/listening';
import { eventLog } from './event-log';
import { type SignalingServer, type SignalingServerOptions, startSignalingServer } from './index';
import { listen } from './listen';
import { createMetrics } from './metrics';
import { RedisCluster } from './redis-cluster';
import type { Settings } from './settings';

export interface Installation {
  version: string;
  webRoot: string;
}

/** Runs the core with what only a standalone server has: logs, metrics and Redis. Resolves with a way to stop it. */
export async function serve(settings: Settings, installed: Installation, log: Logger): Promise<() => Promise<void>> {
  const { host, port, redis, 'metrics-host': metricsHost, 'metrics-port': metricsPort } = settings;
  const hasWebClient = existsSync(join(installed.webRoot, 'index.html'));
  let redisUp = false;
  const logEvent = eventLog(log, settings['log-addresses'] === 'true');
  const metrics =
    metricsPort === undefined
      ? undefined
      : createMetrics({ topics: () => server.topicCount(), redisUp: redis ? () => redisUp : undefined });

  const server: SignalingServer = await startSignalingServer({
    ...coreOptions(settings),
    version: installed.version,
    webRoot: hasWebClient ? installed.webRoot : undefined,
    onEvent: (event) => {
      metrics?.record(event);
      logEvent(event);
    },
    joinCluster: redis
      ? (topics) =>
          new RedisCluster(topics, {
            url: redis,
            onStatus: (status) => {
              redisUp = status.up;
              if (status.up) log.info('Sharing rooms through Redis');
              else log.warn({ cause: status.cause }, 'Redis is away: until it returns, only clients here can meet');
            },
          })
      : undefined,
  }).catch((error: unknown) => explainListenError(error, host, port));

  async function stop(): Promise<void> {
    metrics?.http.close().closeAllConnections();
    await server.close();
  }

  let metricsUrl: string | undefined;
  if (metrics && metricsPort !== undefined) {
    const bound = await listen(metrics.http, metricsHost, metricsPort).catch(async (error: unknown) => {
      await stop();
      return explainListenError(error, metricsHost, metricsPort);
    });
    metricsUrl = `${urlOf(metricsHost, bound)}/metrics`;
  }

  const url = urlOf(host, server.port);
  log.info({ url, host, metricsUrl, version: installed.version }, `Ferry server is listening at ${url}`);
  if (settings.stun.length === 0) {
    log.warn('No STUN server is set, so people on different networks may not connect. Set P2P_STUN_SERVERS.');
  }
  if (!hasWebClient) log.warn('The web client is not built, so only the desktop app can use this server.');
  return stop;
}

function coreOptions(settings: Settings): Omit<SignalingServerOptions, 'version'> {
  const { turn: urls, 'turn-secret': secret, 'turn-ttl': ttlSeconds } = settings;
  return {
    host: settings.host,
    port: settings.port,
    token: settings.token,
    codes: settings.p2p === 'true',
    trustedProxies: settings['trust-proxy'],
    ice: { stunUrls: settings.stun, turn: urls.length > 0 && secret ? { urls, secret, ttlSeconds } : undefined },
    limits: {
      maxConnections: settings['max-connections'],
      maxConnectionsPerAddress: settings['max-per-address'],
      maxTopicsPerConnection: settings['max-rooms'],
      framesPerSecond: settings['max-rate'],
    },
  };
}
