import type { PageApi } from './page-contract';

export function contentDisposition(name: string): string {
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return `attachment; filename*=UTF-8''${encoded}`;
}

/** A download that asks the page for bytes only as the browser writes them, and fails if the page does. */
export async function saveResponse(page: PageApi, id: string): Promise<Response> {
  const { name, size } = await page['open-save']({ id });
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const bytes = await page['read-save']({ id });
      if (bytes) controller.enqueue(bytes);
      else controller.close();
    },
    cancel: () => page['cancel-save']({ id }),
  });
  return new Response(body, {
    headers: {
      'content-type': 'application/octet-stream',
      'content-disposition': contentDisposition(name),
      'x-content-type-options': 'nosniff',
      ...(size !== undefined && { 'content-length': String(size) }),
    },
  });
}
