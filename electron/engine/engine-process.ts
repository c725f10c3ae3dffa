import { MessageChannelMain, utilityProcess, type MessagePortMain, type UtilityProcess } from 'electron';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { engineForMainContract } from '../../shared-kernel/ipc/desktop-contract';
import { connect, type Api } from '../../shared-kernel/ipc/rpc';
import type { EngineMessage } from './engine-message';
import { mainPort } from '../ipc/main-port';

type EngineApi = Api<typeof engineForMainContract>;

const STOP_TIMEOUT_MS = 3000;

export interface EngineOptions {
  script: string;
  profileDir: string;
  grantKey: string;
  onCrash(exitCode: number): void;
}

/** The file engine's process, started when first needed and again after a crash. The open profile owns it, and stops it. */
export class EngineProcess {
  readonly api: EngineApi;
  private running: { child: UtilityProcess; api: EngineApi } | undefined;
  private stopping = false;

  constructor(private readonly options: EngineOptions) {
    const names = Object.keys(engineForMainContract) as (keyof EngineApi)[];
    this.api = Object.fromEntries(
      names.map((name) => [name, async (input: never) => this.start().api[name](input)]),
    ) as unknown as EngineApi;
  }

  /** File bytes then pass between the page and the engine without touching main. */
  connectPage(port: MessagePortMain): void {
    this.start().child.postMessage({ type: 'page' } satisfies EngineMessage, [port]);
  }

  /** Gives it a moment to flush its downloads. It must not outlive the profile's lock, so after that it is ended. */
  async stop(): Promise<void> {
    const child = this.running?.child;
    this.stopping = true;
    if (!child) return;
    child.postMessage({ type: 'stop' } satisfies EngineMessage);
    await new Promise((resolve) => {
      child.once('exit', resolve);
      setTimeout(() => resolve(child.kill()), STOP_TIMEOUT_MS);
    });
  }

  start(): { child: UtilityProcess; api: EngineApi } {
    if (this.running) return this.running;
    if (this.stopping) throw new FerryError('closed.stopped');
    const { script, profileDir, grantKey } = this.options;
    // A flush holds one of Node's I/O threads for as long as the disk takes, and many files may be flushing at once.
    const child = utilityProcess.fork(script, [], {
      serviceName: 'Ferry file engine',
      env: { ...process.env, UV_THREADPOOL_SIZE: '8' },
    });
    const { port1, port2 } = new MessageChannelMain();
    child.postMessage({ type: 'start', profileDir, grantKey } satisfies EngineMessage, [port2]);
    child.once('exit', (code) => {
      if (this.stopping) return;
      this.running = undefined;
      this.options.onCrash(code);
    });
    return (this.running = { child, api: connect(mainPort(port1), engineForMainContract).api });
  }
}
