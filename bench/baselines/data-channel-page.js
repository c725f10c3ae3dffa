/* global window, RTCPeerConnection */
// Moves bytes over one data channel and does nothing else with them: no disk, no hash.
const CHUNK = 64 * 1024;
const connection = new RTCPeerConnection({ iceServers: [] });
const channel = connection.createDataChannel('data', { negotiated: true, id: 0 });
channel.binaryType = 'arraybuffer';
channel.bufferedAmountLowThreshold = 1024 * 1024;

const next = (target, event) => new Promise((resolve) => target.addEventListener(event, resolve, { once: true }));

window.baseline = {
  async describe(remote) {
    if (remote) await connection.setRemoteDescription(remote);
    if (remote?.type === 'answer') return undefined;
    await connection.setLocalDescription();
    while (connection.iceGatheringState !== 'complete') await next(connection, 'icegatheringstatechange');
    return connection.localDescription.toJSON();
  },

  /** With no `inFlight`, only the channel's water marks hold the sender back. */
  receive({ size, inFlight, base64 }) {
    let received = 0;
    channel.onmessage = ({ data }) => {
      received += base64
        ? Uint8Array.from(atob(JSON.parse(data).chunk), (char) => char.charCodeAt(0)).length
        : data.byteLength;
      if (inFlight || received >= size) channel.send(String(received));
    };
  },

  async send({ size, inFlight, base64 }) {
    if (channel.readyState !== 'open') await next(channel, 'open');
    const bytes = crypto.getRandomValues(new Uint8Array(CHUNK));
    let acknowledged = 0;
    channel.onmessage = ({ data }) => (acknowledged = Number(data));
    const start = performance.now();
    for (let sent = 0; sent < size; sent += CHUNK) {
      while (inFlight && sent - acknowledged >= inFlight * CHUNK) await next(channel, 'message');
      if (channel.bufferedAmount > 4 * 1024 * 1024) await next(channel, 'bufferedamountlow');
      channel.send(base64 ? JSON.stringify({ chunk: btoa(String.fromCharCode(...bytes)) }) : bytes);
    }
    while (acknowledged < size) await next(channel, 'message');
    return performance.now() - start;
  },
};
