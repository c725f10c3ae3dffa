import type { MessagePortMain } from 'electron';
import type { RpcPort } from '../../shared-kernel/ipc/rpc';

export function mainPort(port: MessagePortMain): RpcPort {
  return {
    post: (message) => port.postMessage(message),
    listen(onMessage, onClose) {
      port.on('message', ({ data }) => onMessage(data));
      port.on('close', onClose);
      port.start();
    },
  };
}
