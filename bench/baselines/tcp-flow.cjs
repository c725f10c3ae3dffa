// One TCP flow that sends as fast as it may. The sink prints its port, and then the bytes that it got in a stretch of time.
const net = require('node:net');

const [role, host, ...numbers] = process.argv.slice(2);

if (role === 'sink') {
  const [warmUpMs, measuredMs] = numbers.map(Number);
  const server = net.createServer((socket) => {
    socket.resume();
    setTimeout(() => {
      const before = socket.bytesRead;
      setTimeout(() => {
        console.log(String(socket.bytesRead - before));
        process.exit(0);
      }, measuredMs);
    }, warmUpMs);
  });
  server.listen(0, host, () => console.log(String(server.address().port)));
} else {
  const block = Buffer.alloc(64 * 1024);
  const socket = net.connect(Number(numbers[0]), host).on('error', () => process.exit(0));
  const send = () => socket.write(block, (error) => error || send());
  send();
}
