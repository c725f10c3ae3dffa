import { spawn } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import type { FileEngine } from '../../node-platform/file-engine/file-engine';
import { typescript } from '../../scripts/lib/commands';
import type { EngineEvent } from '../../shared-kernel/ipc/desktop-contract';

export interface BareEngine {
  api: FileEngine['domainApi'];
  /** All that it has emitted. */
  events: EngineEvent[];
  stop(): void;
}

/** A file engine in a network namespace. It starts in a fraction of an app's time, and the test stands in for the page. */
export function startBareEngine(netns: string, profile: string): BareEngine {
  mkdirSync(profile, { recursive: true });
  const child = spawn('ip', ['netns', 'exec', netns, ...typescript('e2e/support/engine-host.ts', profile)], {
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    serialization: 'advanced',
  });
  const events: EngineEvent[] = [];
  const calls: { resolve(value: unknown): void; reject(error: Error): void }[] = [];
  child.on('message', ({ event, id, value, error }) => {
    if (event) events.push(event);
    else if (error) calls[id].reject(new Error(error));
    else calls[id].resolve(value);
  });
  const call = (name: string) => (input: unknown) =>
    new Promise((resolve, reject) => child.send({ id: calls.push({ resolve, reject }) - 1, name, input }));
  return { api: new Proxy({}, { get: (_, name: string) => call(name) }), events, stop: () => void child.kill() };
}
