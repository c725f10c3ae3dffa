import { EMPTY } from 'rxjs';
import { MAX_CONNECTIONS } from '../../../shared-kernel/wire/connection-limits';
import type { IceServer } from '../../../shared-kernel/wire/signaling';
import type { Log } from '../runtime/log';
import { FairPool, type Tenant } from './fair-pool';
import type { Connection, ConnectionHandlers, Realtime } from './ports';

export interface ConnectionRequest {
  roomId: string;
  role: 'offer' | 'answer';
  iceServers: readonly IceServer[];
  handlers: ConnectionHandlers;
}

/** A connection that could not be made. It closes as one that fails does, after its owner has it. */
function stillborn(handlers: ConnectionHandlers): Connection {
  queueMicrotask(() => handlers.onClose());
  return {
    text$: EMPTY,
    chunks$: EMPTY,
    acceptSignal: () => undefined,
    sendText: () => undefined,
    sendChunk: () => Promise.resolve(),
    fingerprints: () => ({ local: '', remote: '' }),
    path: () => Promise.resolve({ relayed: false }),
    close: () => undefined,
  };
}

/** Makes every connection that rooms use, within limits that the rooms share fairly. `Network` owns it. */
export class ConnectionBudget {
  private readonly trunks = new FairPool(MAX_CONNECTIONS.trunks);
  private readonly pipes = new FairPool(MAX_CONNECTIONS.pipes);
  private isFailing = false;

  constructor(
    private readonly realtime: Pick<Realtime, 'connect'>,
    private readonly log?: Log,
  ) {}

  /** Gives nothing if no more can be made. The tenant must close the connection when it is evicted. */
  forTrunk(request: ConnectionRequest, tenant: Tenant): Connection | undefined {
    return this.connect(this.trunks, request, tenant);
  }

  /** A file goes on without a pipe that is refused or evicted, as without one that fails. */
  forPipe(request: ConnectionRequest): Connection {
    const connection: Connection =
      this.connect(this.pipes, request, { worth: () => 1, evict: () => connection.close() }) ??
      stillborn(request.handlers);
    return connection;
  }

  private connect(pool: FairPool, request: ConnectionRequest, tenant: Tenant): Connection | undefined {
    const { roomId, role, iceServers, handlers } = request;
    const release = pool.take(roomId, tenant);
    if (!release) return undefined;
    const onClose = (): void => {
      release();
      handlers.onClose();
    };
    try {
      const connection = this.realtime.connect(role, iceServers, { ...handlers, onClose });
      this.isFailing = false;
      return connection;
    } catch (error) {
      release();
      if (!this.isFailing) this.log?.('Could not make a connection', error);
      this.isFailing = true;
      return undefined;
    }
  }
}
