import { cpus, totalmem } from 'node:os';
import { formatBytes } from '../shared-kernel/format-bytes';
import { benchBrowserMemory } from './browser-memory';
import { benchChatLatency } from './chat-latency';
import { benchCodeMemory } from './codes';
import { benchFullRoom } from './full-room';
import { benchHeavyProfile } from './heavy-profile';
import { benchHistory } from './history';
import { benchReceiverMemory, benchTotalMemory } from './memory';
import { benchRelay } from './relay';
import { table, type Row } from './report';
import { benchServer } from './server';
import { benchSmallFiles } from './small-files';
import { benchDirect, benchHolders, benchLongLink, benchWebRtc } from './speed';
import { benchStorage } from './storage';
import { benchVideo } from './video';

const CASES: Record<string, () => Promise<Row[]>> = {
  direct: benchDirect,
  webrtc: benchWebRtc,
  long: () => benchLongLink(0),
  lossy: () => benchLongLink(0.5),
  holders: benchHolders,
  chat: benchChatLatency,
  'receiver-memory': benchReceiverMemory,
  'total-memory': benchTotalMemory,
  'browser-memory': () => benchBrowserMemory(),
  'code-memory': benchCodeMemory,
  history: benchHistory,
  'heavy-profile': benchHeavyProfile,
  'full-room': benchFullRoom,
  video: benchVideo,
  'small-files': benchSmallFiles,
  storage: () => benchStorage(),
  relay: () => benchRelay(),
  server: benchServer,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES);
const unknown = names.find((name) => !Object.hasOwn(CASES, name));
if (unknown) {
  console.error(`There is no case named "${unknown}". The cases are: ${Object.keys(CASES).join(', ')}.`);
  process.exit(2);
}

const rows: Row[] = [];
for (const name of names) {
  console.error(name);
  try {
    rows.push(...(await CASES[name]()));
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  }
}
console.log(`\n${cpus().length} cores (${cpus()[0]?.model}), ${formatBytes(totalmem())}\n\n${table(rows)}`);
if (rows.some(({ met }) => !met)) process.exitCode = 1;
