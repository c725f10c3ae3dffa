/** RTCPeerConnections, by use. Chromium allows 500, and counts closed ones until they are garbage-collected. */
export const MAX_CONNECTIONS = { trunks: 256, pipes: 96, codes: 48 };
