import type { MessagePortMain } from 'electron';
import { startFileEngine, type FileEngine } from '../../node-platform/file-engine/file-engine';
import { Grants } from '../../node-platform/picking/grants';
import { batchingPort } from '../../shared-kernel/ipc/batching-port';
import { engineContract, engineForMainContract } from '../../shared-kernel/ipc/desktop-contract';
import { RELAY_PORTS } from '../../shared-kernel/ipc/relay-store-contract';
import { serve } from '../../shared-kernel/ipc/rpc';
import { serveRelayStore } from '../../shared-kernel/store/relay-store';
import { mainPort } from '../ipc/main-port';
import type { EngineMessage } from './engine-message';

// The utility process that runs the file engine, and answers main, the page and its relay worker on a port each.
let engine: FileEngine | undefined;
let page: MessagePortMain | undefined;

const CROWDED_WAIT_MS = 8;
const whenBatched = (send: () => void, isCrowded: boolean): unknown =>
  isCrowded ? setTimeout(send, CROWDED_WAIT_MS) : setImmediate(send);

process.parentPort.on('message', ({ data, ports: [port] }) => {
  const message = data as EngineMessage;
  if (message.type === 'start' && port) {
    engine = startFileEngine(message.profileDir, new Grants(message.grantKey), process.env.FERRY_SQLITE_BINDING);
    serve(mainPort(port), engineForMainContract, engine.api);
  }
  if (message.type === 'page' && port && engine) {
    // Whatever the page before this one had open is closed ahead of the new one's first call.
    page?.close();
    page = port;
    void engine.reset();
    serve(batchingPort(mainPort(port), whenBatched), engineContract, engine.domainApi, { events$: engine.events$ });
    port.on('message', ({ data: word, ports }) => {
      const [loans, worker] = ports.map(mainPort);
      if (word === RELAY_PORTS && engine && loans && worker) serveRelayStore(engine.domainApi, loans, worker);
    });
  }
  if (message.type === 'stop') void engine?.stop().finally(() => process.exit(0));
});
