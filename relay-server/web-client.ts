import type { RequestListener } from 'node:http';
import sirv from 'sirv';
import { SHARE_PAGE_PATH } from '../shared-kernel/description/description-text';
import { pathOf } from '../shared-kernel/servers/request-path';
import { SECURITY_HEADERS } from '../shared-kernel/servers/security-headers';

/** Serves the page that share links open, so that they work with no other server. */
export function webClient(webRoot: string): RequestListener {
  // `dev` looks at the disk for each request, which lets the files be upgraded under a running relay.
  const files = sirv(webRoot, { dev: true, etag: true });
  return (request, response) => {
    const path = pathOf(request);
    // By its address the page knows that it came from a relay, where no room can meet.
    if (path === '/' || path === '/index.html')
      return void response.writeHead(302, { Location: SHARE_PAGE_PATH }).end();
    if (path === SHARE_PAGE_PATH) request.url = '/';
    // sirv throws on a range that ends before it starts.
    delete request.headers.range;
    files(request, response.setHeaders(SECURITY_HEADERS), () => {
      response.writeHead(404, { 'Content-Type': 'text/plain' }).end('Not found. Open share links in the Ferry app.\n');
    });
  };
}
