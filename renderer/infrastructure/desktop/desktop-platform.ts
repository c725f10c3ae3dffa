import { batchingPort } from '../../../shared-kernel/ipc/batching-port';
import { PORTS_CHANNEL, type DesktopBridge } from '../../../shared-kernel/ipc/desktop-bridge';
import { engineContract, mainContract, type EngineEvent } from '../../../shared-kernel/ipc/desktop-contract';
import { connect } from '../../../shared-kernel/ipc/rpc';
import { slicingPort } from '../../../shared-kernel/ipc/slicing-port';
import type { Surroundings } from '../surroundings';
import { rpcPort } from '../rpc-port';
import { openDesktopShell } from './desktop-shell';
import { enginePorts } from './engine-ports';

function requestPorts(bridge: DesktopBridge): Promise<Record<'main' | 'engine' | 'shell', MessagePort>> {
  return new Promise((resolve) => {
    addEventListener('message', ({ source, data, ports }) => {
      const [main, engine, shell] = ports;
      if (source === window && data === PORTS_CHANNEL && main && engine && shell) resolve({ main, engine, shell });
    });
    bridge.requestPorts();
  });
}

export async function openDesktopPlatform(bridge: DesktopBridge): Promise<Surroundings> {
  const ports = await requestPorts(bridge);
  const main = connect(rpcPort(ports.main), mainContract).api;
  const enginePort = batchingPort(rpcPort(ports.engine), (send) => queueMicrotask(send));
  const engine = connect<typeof engineContract, EngineEvent>(enginePort, engineContract);
  const [shell, { server }] = await Promise.all([
    openDesktopShell(
      slicingPort(rpcPort(ports.shell), (then) => setTimeout(then)),
      (files) => bridge.grantFiles(files),
    ),
    main['get-launch-options'](),
  ]);
  return {
    records: main,
    vault: main,
    ...enginePorts(engine),
    host: {
      start: () => main['start-hosting'](),
      stop: () => main['stop-hosting'](),
      addresses: () => main['get-hosting-addresses'](),
    },
    shell,
    storePort: ports.engine,
    launchServer: server,
    beforeQuit(stop) {
      main['await-quit']()
        .then(stop)
        .catch((error: unknown) => shell.log('Could not stop before quitting', error))
        .then(() => main['ready-to-quit']())
        // Main has gone, and so is not waiting.
        .catch(() => undefined);
    },
  };
}
