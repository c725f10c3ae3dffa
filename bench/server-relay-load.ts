import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { scaled } from './scale';
import { type BenchClient, connect, enter, exchange, randomTopic } from './server-clients';

const PAIRS = scaled(100, 2);
const PAYLOAD = randomBytes(768).toString('base64url');
const WARM_UP_MS = scaled(1000, 50);
const MEASURE_MS = scaled(3000, 300);

export interface RelayLoad {
  url: string;
  /** Whether the other end is Ferry, which needs a hello and a join, and turns `to` into `from`. */
  isFerry: boolean;
  /** Signals that each client sends at once, before it waits for as many from its partner. */
  burst: number;
}

/** Signals delivered each second, between pairs of clients that answer each other as fast as they can. */
export async function relayRate({ url, isFerry, burst }: RelayLoad): Promise<number> {
  const clients: BenchClient[] = [];
  const openings: (() => void)[] = [];
  let delivered = 0;

  // The load must cost less than the server that it measures, or it would set the pace for both servers alike. So
  // frames are encoded once, and counted by their length instead of being parsed.
  function answerBursts(self: BenchClient, partner: BenchClient, topic: string): () => void {
    const signal = (addressing: object): string =>
      JSON.stringify({ type: 'signal', topic, ...addressing, payload: PAYLOAD });
    const outgoing = Buffer.concat(Array<Buffer>(burst).fill(maskedTextFrame(signal({ to: partner.id }))));
    const incomingBytes = burst * (4 + signal(isFerry ? { from: partner.id } : { to: self.id }).length);
    let pending = 0;
    self.stream.removeAllListeners('data').on('data', (bytes: Buffer) => {
      for (pending += bytes.length; pending >= incomingBytes; pending -= incomingBytes) {
        delivered += burst;
        self.stream.write(outgoing);
      }
    });
    return () => self.stream.write(outgoing);
  }

  try {
    for (let pair = 0; pair < PAIRS; pair++) {
      const topic = randomTopic();
      const open = (): Promise<BenchClient> => (isFerry ? enter(url, [topic]) : connect(url));
      const [first, second] = [await open(), await open()];
      clients.push(first, second);
      if (isFerry) await exchange(first, []);
      openings.push(answerBursts(first, second, topic));
      answerBursts(second, first, topic);
    }
    for (const open of openings) open();
    await sleep(WARM_UP_MS);
    const [before, start] = [delivered, performance.now()];
    await sleep(MEASURE_MS);
    if (delivered === before || clients.some(({ stream }) => stream.destroyed)) {
      throw new Error('The server stopped relaying');
    }
    return (delivered - before) / ((performance.now() - start) / 1000);
  } finally {
    for (const { stream } of clients) stream.destroy();
  }
}

/** A client's frame, for a text of 126 to 65,535 bytes. */
function maskedTextFrame(text: string): Buffer {
  const mask = randomBytes(4);
  const body = Buffer.from(text).map((byte, index) => byte ^ mask.readUInt8(index % 4));
  return Buffer.concat([Buffer.from([0x81, 0xfe, body.length >> 8, body.length & 0xff]), mask, body]);
}
