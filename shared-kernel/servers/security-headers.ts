/** Sent with the web client, by whichever server offers it. */
export const SECURITY_HEADERS = new Map([
  [
    'Content-Security-Policy',
    [
      "default-src 'self'",
      // Streaming hashes are WebAssembly.
      "script-src 'self' 'wasm-unsafe-eval'",
      "style-src 'self' 'unsafe-inline'",
      "img-src 'self' blob: data:",
      "media-src 'self' blob: data:",
      // An invite may name any server.
      "connect-src 'self' blob: ws: wss: http: https:",
      "object-src 'none'",
      "base-uri 'none'",
      "form-action 'none'",
      // Downloads are streamed through a frame of the same origin.
      "frame-ancestors 'self'",
    ].join('; '),
  ],
  ['Cross-Origin-Opener-Policy', 'same-origin'],
  ['Cross-Origin-Resource-Policy', 'same-origin'],
  ['Referrer-Policy', 'no-referrer'],
  ['X-Content-Type-Options', 'nosniff'],
  ['X-Frame-Options', 'SAMEORIGIN'],
]);
