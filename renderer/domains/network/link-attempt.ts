import { take, timer } from 'rxjs';
import { parseJson } from '../../../shared-kernel/json';
import { helloSchema, type Capability, type RtcSignal } from '../../../shared-kernel/wire/peer-messages';
import type { Identity } from '../identity/identity';
import type { Timers } from '../runtime/timers';
import { isHelloValid, makeHello } from './handshake';
import { PeerLink, type OpenConnection } from './peer-link';
import type { Connection } from './ports';

const ATTEMPT_TIMEOUT_MS = 15_000;

export interface AttemptOptions {
  role: 'offer' | 'answer';
  roomId: string;
  identity: Identity;
  capabilities: Capability[];
  timers: Timers;
  openConnection: OpenConnection;
  onSignal(signal: RtcSignal): void;
  /** Called once: with the link, or with nothing if the attempt failed or was closed. */
  onEnd(link?: PeerLink): void;
}

/** Connects and shakes hands. The first text each way is a hello, and nothing else is read until that is proved. */
export function attemptLink(options: AttemptOptions): Connection {
  const { roomId, identity, timers, openConnection } = options;
  let link: PeerLink | undefined;
  let greeted = false;
  const greet = (): void => {
    if (greeted) return;
    greeted = true;
    connection.sendText(
      JSON.stringify(makeHello(identity, { roomId, ...connection.fingerprints() }, options.capabilities)),
    );
  };
  const timeout = timer(ATTEMPT_TIMEOUT_MS, timers).subscribe(() => connection.close());
  const connection = openConnection(options.role, {
    onSignal: (signal) => options.onSignal(signal),
    onOpen: greet,
    onClose() {
      timeout.unsubscribe();
      if (link) link.close();
      else options.onEnd();
    },
  });
  connection.text$.pipe(take(1)).subscribe((text) => {
    const hello = parseJson(helloSchema, text);
    if (!hello || !isHelloValid(hello, identity.id, { roomId, ...connection.fingerprints() }))
      return connection.close();
    timeout.unsubscribe();
    // Their hello can arrive before our own end reports that it is open.
    greet();
    link = new PeerLink(roomId, hello, connection, openConnection, timers);
    options.onEnd(link);
  });
  return connection;
}
