import { benchBottleneck } from './bottleneck';
import { benchBrowserMemory } from './browser-memory';
import { benchChatLatency } from './chat-latency';
import { benchCodeMemory, benchCodeSpeed } from './codes';
import { benchFromAttach } from './from-attach';
import { benchFullRoom } from './full-room';
import { benchHeavyProfile } from './heavy-profile';
import { benchHidden } from './hidden';
import { benchHistory } from './history';
import { benchReceiverMemory, benchTotalMemory } from './memory';
import { benchLargeFolder } from './large-folder';
import { benchRelay } from './relay';
import type { Row } from './report';
import { benchSaveAs } from './save-as';
import { benchServer } from './server';
import { benchSmallFiles } from './small-files';
import { benchDirect, benchHolders, benchLongLink, benchWebRtc } from './speed';
import { benchStorage } from './storage';
import { benchDistantHomes, benchHomes, benchLaneChoice, benchUdpMemory } from './two-homes';
import { benchVideo } from './video';

/** The system tests run each of these at its least size, so a case takes every size, count and wait from scale.ts. */
export const CASES: Record<string, () => Promise<Row[]>> = {
  homes: benchHomes,
  'homes-long': () => benchDistantHomes(0),
  'homes-lossy': () => benchDistantHomes(0.5),
  'lane-choice': benchLaneChoice,
  bottleneck: benchBottleneck,
  direct: benchDirect,
  'from-attach': benchFromAttach,
  webrtc: benchWebRtc,
  long: () => benchLongLink(0),
  lossy: () => benchLongLink(0.5),
  code: benchCodeSpeed,
  holders: benchHolders,
  chat: benchChatLatency,
  'receiver-memory': benchReceiverMemory,
  'total-memory': benchTotalMemory,
  'udp-memory': benchUdpMemory,
  'browser-memory': benchBrowserMemory,
  'code-memory': benchCodeMemory,
  history: benchHistory,
  'heavy-profile': benchHeavyProfile,
  'full-room': benchFullRoom,
  hidden: benchHidden,
  video: benchVideo,
  'small-files': benchSmallFiles,
  'large-folder': benchLargeFolder,
  'save-as': benchSaveAs,
  storage: benchStorage,
  relay: benchRelay,
  server: benchServer,
};
