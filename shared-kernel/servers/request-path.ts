/** The path that an HTTP request asks for, as it was sent: not decoded, and without its query. */
export function pathOf(request: { url?: string }): string {
  return request.url?.split('?', 1)[0] ?? '';
}
