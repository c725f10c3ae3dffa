import type { RpcPort } from '../../shared-kernel/ipc/rpc';

export function rpcPort(port: MessagePort): RpcPort {
  return {
    post: (message) => port.postMessage(message),
    listen(onMessage, onClose) {
      port.onmessage = (event) => onMessage(event.data);
      port.addEventListener('close', onClose);
    },
  };
}
