// The fastest bare pipe known for Electron's Node: file to file over TLS, with reused buffers, SHA-256 at the receiver
// and one fsync at the end.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const tls = require('node:tls');

const BLOCK = 1024 * 1024;
const [role, file, detail] = process.argv.slice(2);

async function send(socket) {
  const handle = await fs.promises.open(file);
  const buffers = [Buffer.allocUnsafeSlow(BLOCK), Buffer.allocUnsafeSlow(BLOCK)];
  let written;
  for (let turn = 0; ; turn++) {
    const { bytesRead, buffer } = await handle.read(buffers[turn % 2], 0, BLOCK);
    await written;
    if (bytesRead === 0) return socket.end();
    written = new Promise((resolve) => socket.write(buffer.subarray(0, bytesRead), resolve));
  }
}

function receive() {
  const start = performance.now();
  const descriptor = fs.openSync(file, 'w');
  const hash = createHash('sha256');
  const block = Buffer.allocUnsafeSlow(BLOCK);
  let filled = 0;
  const drain = () => {
    hash.update(block.subarray(0, filled));
    fs.writeSync(descriptor, block, 0, filled);
    filled = 0;
  };
  const buffer = Buffer.allocUnsafeSlow(64 * 1024);
  const callback = (length) => {
    if (filled + length > BLOCK) drain();
    filled += buffer.copy(block, filled, 0, length);
  };
  tls
    .connect({ host: '127.0.0.1', port: Number(detail), rejectUnauthorized: false, onread: { buffer, callback } })
    .on('end', () => {
      drain();
      fs.fsyncSync(descriptor);
      console.log(JSON.stringify({ sha256: hash.digest('hex'), ms: performance.now() - start }));
      process.exit(0);
    });
}

if (role === 'receive') receive();
else {
  const server = tls
    .createServer(JSON.parse(detail), send)
    .listen(0, '127.0.0.1', () => console.log(`${server.address().port}`));
}
