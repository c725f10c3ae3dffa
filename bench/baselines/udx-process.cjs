// One end of a punched udx stream with Noise. `pipe` sends a file and hashes what arrives, with no disk at the receiver.
// `hypercore` replicates it, verified into a store. The receiver prints the hash and the time from the first handshake.
const { createHash } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');

const BLOCK = 64 * 1024;
const { libraries, kind, sends, file, store, port, peer } = JSON.parse(process.argv[2]);
const load = createRequire(path.join(libraries, 'package.json'));
const Udx = load('udx-native');
const SecretStream = load('@hyperswarm/secret-stream');

/** Both NATs keep ports, so each end knows the other's. */
async function connect() {
  const udx = new Udx();
  const socket = udx.createSocket();
  socket.bind(port, '0.0.0.0');
  socket.setRecvBufferSize(4 * 1024 * 1024);
  const stream = udx.createStream(sends ? 1 : 2, { framed: true, firewall: () => false });
  const probe = () => socket.trySend(Buffer.from('probe'), port, peer);
  const probes = setInterval(probe, 50);
  console.log('ready');
  await once(socket, 'message');
  probe();
  clearInterval(probes);
  stream.connect(socket, sends ? 2 : 1, port, peer);
  return new SecretStream(!sends, stream);
}

function report(hash, ms) {
  console.log(JSON.stringify({ sha256: hash.digest('hex'), ms }));
  process.exit(0);
}

async function pipe() {
  const stream = await connect();
  if (sends) return fs.createReadStream(file, { highWaterMark: BLOCK }).pipe(stream);
  const [start, hash] = [performance.now(), createHash('sha256')];
  stream.on('data', (bytes) => hash.update(bytes)).on('end', () => report(hash, performance.now() - start));
}

async function hypercore() {
  const Hypercore = load('hypercore');
  const keyFile = `${file}.key`;
  const core = sends ? new Hypercore(store) : new Hypercore(store, fs.readFileSync(keyFile));
  await core.ready();
  if (sends) {
    for await (const run of fs.createReadStream(file, { highWaterMark: 16 * BLOCK })) {
      const blocks = Math.ceil(run.length / BLOCK);
      await core.append(Array.from({ length: blocks }, (_, at) => run.subarray(at * BLOCK, (at + 1) * BLOCK)));
    }
    fs.writeFileSync(keyFile, core.key);
  }
  core.replicate(await connect());
  if (sends) return;
  const [start, end] = [performance.now(), Math.ceil(fs.statSync(file).size / BLOCK)];
  await core.download({ start: 0, end }).done();
  const [ms, hash] = [performance.now() - start, createHash('sha256')];
  for (let block = 0; block < end; block++) hash.update(await core.get(block));
  report(hash, ms);
}

void { pipe, hypercore }[kind]();
