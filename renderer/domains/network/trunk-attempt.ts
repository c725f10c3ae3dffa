import { take } from 'rxjs';
import { parseJson } from '../../../shared-kernel/json';
import { helloSchema, type Capability, type RtcSignal } from '../../../shared-kernel/wire/peer-messages';
import type { Identity } from '../identity/identity';
import type { Timers } from '../runtime/timers';
import type { ConnectionBudget, ConnectionRequest } from './connection-budget';
import { isHelloValid, makeHello } from './handshake';
import type { Connection } from './ports';
import { Trunk, type TrunkContext } from './trunk';

const ATTEMPT_TIMEOUT_MS = 15_000;

export interface AttemptContext extends TrunkContext {
  identity: Identity;
  capabilities: Capability[];
  timers: Timers;
  budget: ConnectionBudget;
}

export interface AttemptOptions extends Omit<ConnectionRequest, 'handlers'> {
  onSignal(signal: RtcSignal): void;
  /** One of these is called, once. `evicted` if another room was given the connection's place. */
  onTrunk(trunk: Trunk): void;
  onFailure(evicted: boolean): void;
}

/**
 * Connects and shakes hands. The first text each way is a hello, and nothing else is read until that is proved.
 * Gives nothing, and calls nothing, if no more connections can be made.
 */
export function attemptTrunk(context: AttemptContext, options: AttemptOptions): Connection | undefined {
  const { identity, capabilities, timers, budget } = context;
  const { roomId, role, iceServers } = options;
  let trunk: Trunk | undefined;
  let greeted = false;
  let evicted = false;
  const greet = (): void => {
    if (greeted || !connection) return;
    greeted = true;
    connection.sendText(JSON.stringify(makeHello(identity, { roomId, ...connection.fingerprints() }, capabilities)));
  };
  const onClose = (): void => {
    cancelTimeout();
    if (trunk) trunk.close();
    else options.onFailure(evicted);
  };
  const evict = (): void => {
    evicted = true;
    (trunk ?? connection)?.close();
  };
  const connection: Connection | undefined = budget.forTrunk(
    { roomId, role, iceServers, handlers: { onSignal: (signal) => options.onSignal(signal), onOpen: greet, onClose } },
    { worth: () => trunk?.linkCount ?? 0, evict },
  );
  if (!connection) return undefined;
  const cancelTimeout = timers.after(ATTEMPT_TIMEOUT_MS, () => connection.close());
  connection.text$.pipe(take(1)).subscribe((text) => {
    const hello = parseJson(helloSchema, text);
    if (!hello || !isHelloValid(hello, identity.id, { roomId, ...connection.fingerprints() }))
      return connection.close();
    cancelTimeout();
    // Their hello can arrive before our own end reports that it is open.
    greet();
    trunk = new Trunk(connection, hello, context);
    options.onTrunk(trunk);
  });
  return connection;
}
