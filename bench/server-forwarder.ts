// The baseline: `ws` alone. It pairs sockets as they arrive and passes frames on unread, with no check of any kind.
import type { AddressInfo } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }, () => {
  console.log(JSON.stringify({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }));
});

let waiting: WebSocket | undefined;
server.on('connection', (socket) => {
  socket.on('error', () => socket.terminate());
  const partner = waiting;
  waiting = partner ? undefined : socket;
  if (!partner) return;
  socket.on('message', (data) => partner.send(data, { binary: false }));
  partner.on('message', (data) => socket.send(data, { binary: false }));
});
