import { SHARE_PAGE_PATH } from '../../../shared-kernel/description/description-text';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { MAX_BROWSER_MEMORY_FILE_BYTES, MIB } from '../../../shared-kernel/limits';
import type { Surroundings } from '../surroundings';
import { holdForLife } from './lifetime-lock';
import { openDatabase } from './records/database';
import { indexedDbRecords } from './records/indexed-db-records';
import { addressHasInvite, handInviteToOpenTab } from './shell/address-invites';
import { browserShell } from './shell/browser-shell';
import { isDomError } from './storage-errors';
import { MEMORY_LIMITS } from './store/memory-volume';
import { startFileStore } from './store/worker-file-store';
import { MAX_BLOB_BYTES } from './streaming/blob-outlet';
import { registerServiceWorker } from './streaming/service-worker-outlet';

const PROFILE_LOCK = 'ferry/profile';
/** Long enough for the page before a reload to let go of the profile. */
const PROFILE_WAIT_MS = 3000;

const MEMORY_NOTICE =
  `This browser keeps files only in memory: up to ${MEMORY_LIMITS.fileBytes / MIB} MiB each and ` +
  `${MEMORY_LIMITS.totalBytes / MIB} MiB in all, until you close or reload this tab. Save the ones that you need.`;
const NO_STREAMING_NOTICE =
  `This browser has no service worker, so a video plays only once it has all arrived. Ferry can show files of up to ` +
  `${MAX_BROWSER_MEMORY_FILE_BYTES / MIB} MiB here, and save a ZIP of up to ${MAX_BLOB_BYTES / MIB} MiB.`;

function requireCapableBrowser(): void {
  if (!isSecureContext) throw new FerryError('insecure-origin', { invited: addressHasInvite() });
  if (!('locks' in navigator) || !('RTCPeerConnection' in globalThis)) throw new FerryError('unsupported-browser');
}

/** Two tabs on one profile would sign different events with the same sequence number. */
async function claimProfile(): Promise<void> {
  try {
    await holdForLife(PROFILE_LOCK, AbortSignal.timeout(PROFILE_WAIT_MS));
  } catch (error) {
    if (isDomError(error, 'SecurityError')) throw new FerryError('no-storage.site-blocked');
    const invited = addressHasInvite();
    if (invited) handInviteToOpenTab();
    throw new FerryError('second-tab', { invited });
  }
}

/** Rejects with a FerryError that tells the person why Ferry can't run here, and what to do. */
export async function openBrowserPlatform(): Promise<Surroundings> {
  requireCapableBrowser();
  await claimProfile();
  const database = await openDatabase();
  const [{ store, storePort, volume }, registration] = await Promise.all([startFileStore(), registerServiceWorker()]);
  // Not awaited, because Firefox asks the person. A refusal means only that a full disk may clear the site's data.
  if ('storage' in navigator) navigator.storage.persist().catch(() => undefined);

  const notices = [...(volume === 'memory' ? [MEMORY_NOTICE] : []), ...(registration ? [] : [NO_STREAMING_NOTICE])];
  return {
    records: indexedDbRecords(database),
    store,
    shell: browserShell({ store, registration, notices }),
    storePort,
    // A relay hosts no rooms.
    defaultServer: location.pathname === SHARE_PAGE_PATH ? undefined : location.origin,
  };
}
