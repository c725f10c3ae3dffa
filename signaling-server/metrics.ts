import { createServer, type Server } from 'node:http';
import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import { pathOf } from '../shared-kernel/servers/request-path';
import type { ServerEvent } from './server-event';

export interface Readings {
  topics: () => number;
  /** Absent when the server runs alone. */
  redisUp?: () => boolean;
}

export interface Metrics {
  record(event: ServerEvent): void;
  /** Not yet listening. It has a port of its own, so that no proxy in front of the server exposes it by accident. */
  http: Server;
}

export function createMetrics({ topics, redisUp }: Readings): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
    new Counter({ name, help, labelNames, registers });
  const reading = (name: string, help: string, read: () => number): void => {
    const gauge: Gauge = new Gauge({ name, help, registers, collect: () => gauge.set(read()) });
  };

  const connections = new Gauge({ name: 'ferry_connections', help: 'Clients connected now', registers });
  const disconnections = counter('ferry_disconnections_total', 'Connections that have ended', 'reason');
  const refusals = counter('ferry_refusals_total', 'Errors sent to clients', 'code');
  const signals = counter('ferry_signals_total', 'Signals relayed');
  const signalBytes = counter('ferry_signal_bytes_total', 'Bytes of the signals relayed');
  reading('ferry_topics', 'Topics with a member on this instance', topics);
  if (redisUp) reading('ferry_redis_up', '1 while Redis is reachable', () => Number(redisUp()));

  return {
    record(event) {
      switch (event.type) {
        case 'relayed':
          signals.inc();
          return signalBytes.inc(event.bytes);
        case 'connected':
          return connections.inc();
        case 'disconnected':
          connections.dec();
          return disconnections.inc({ reason: event.reason });
        case 'refused':
          return refusals.inc({ code: event.code });
        case 'fault':
          return;
      }
    },
    http: createServer((request, response) => {
      if (pathOf(request) !== '/metrics') return void response.writeHead(404).end();
      registry.metrics().then(
        (text) => response.writeHead(200, { 'Content-Type': registry.contentType }).end(text),
        () => response.writeHead(500).end(),
      );
    }),
  };
}
