import { fileResponse } from '../../../shared-kernel/files/file-response';
import { connect } from '../../../shared-kernel/ipc/rpc';
import { holderEnded } from './lifetime-lock';
import {
  FILE_PATH,
  makeLifeline,
  pageContract,
  SAVE_PATH,
  toWorkerSchema,
  watchedPort,
  type PageApi,
} from './streaming/page-contract';
import { saveResponse } from './streaming/save-response';

/** The little of a service worker's scope that is used here: its library can't be loaded beside the DOM's. */
interface Extendable {
  waitUntil(work: Promise<unknown>): void;
}
interface WorkerEvents {
  install: Extendable;
  activate: Extendable;
  message: Extendable & { data: unknown; source: Tab };
  fetch: { request: Request; respondWith(response: Promise<Response>): void };
  notificationclick: Extendable & { notification: Notification };
}
interface Tab {
  postMessage(message: unknown): void;
  focus(): Promise<unknown>;
}
declare const self: {
  clients: { claim(): Promise<void>; matchAll(options: { includeUncontrolled: boolean }): Promise<Tab[]> };
  skipWaiting(): Promise<void>;
  addEventListener<Type extends keyof WorkerEvents>(type: Type, listener: (event: WorkerEvents[Type]) => void): void;
};

interface Page {
  api: PageApi;
  tab: Tab;
}

const FIND_PAGE_MS = 10_000;

const lifeline = makeLifeline();
let page: Promise<Page> | undefined;
let onPageFound: ((found: Page) => void) | undefined;

async function askTabs(): Promise<Page> {
  const question = { v: 1, type: 'find-page', lifeline: await lifeline };
  const tabs = await self.clients.matchAll({ includeUncontrolled: true });
  return new Promise((resolve, reject) => {
    onPageFound = resolve;
    for (const tab of tabs) tab.postMessage(question);
    setTimeout(() => reject(new Error('No tab runs Ferry.')), FIND_PAGE_MS);
  });
}

/** The tab that runs Ferry. It is found again after it reloads, and after the browser restarts this worker. */
function findPage(): Promise<Page> {
  page ??= askTabs().catch((error: unknown) => {
    page = undefined;
    throw error;
  });
  return page;
}

async function answer(respond: (api: PageApi) => Promise<Response>): Promise<Response> {
  try {
    return await respond((await findPage()).api);
  } catch {
    return new Response(null, { status: 404 });
  }
}

self.addEventListener('install', (event) => event.waitUntil(self.skipWaiting()));
self.addEventListener('activate', (event) => event.waitUntil(self.clients.claim()));

self.addEventListener('message', (event) => {
  const message = toWorkerSchema.safeParse(event.data).data;
  if (message?.type === 'claim') event.waitUntil(self.clients.claim());
  if (message?.type !== 'page') return;
  onPageFound?.({ api: connect(watchedPort(message.port, message.lifeline), pageContract).api, tab: event.source });
  void holderEnded(message.lifeline).then(() => (page = undefined));
});

self.addEventListener('fetch', (event) => {
  const { request } = event;
  const files = location.origin + FILE_PATH;
  const saves = location.origin + SAVE_PATH;
  if (request.url.startsWith(files)) {
    event.respondWith(answer((api) => fileResponse(files, request, api['read-file-chunk'])));
  } else if (request.url.startsWith(saves)) {
    event.respondWith(answer((api) => saveResponse(api, request.url.slice(saves.length))));
  }
});

self.addEventListener('notificationclick', (event) => {
  const conversationId = event.notification.tag;
  event.notification.close();
  event.waitUntil(
    findPage().then(({ api, tab }) => Promise.all([tab.focus(), api['show-conversation']({ conversationId })])),
  );
});
