import type { PeerId } from '../../../shared-kernel/ids';
import { PROTOCOL_VERSION, type Capability, type Hello } from '../../../shared-kernel/wire/peer-messages';
import { isSignedBy, type Identity } from '../identity/identity';

interface Binding {
  roomId: string;
  /** DTLS fingerprints, as this end sees them. */
  local: string;
  remote: string;
}

/** The signer's own fingerprint comes first, so a hello can be neither reflected nor carried to another connection. */
function transcript(roomId: string, signer: string, other: string, hello: Pick<Hello, 'v' | 'capabilities'>): string {
  return JSON.stringify([roomId, signer, other, hello.v, hello.capabilities]);
}

export function makeHello(identity: Identity, { roomId, local, remote }: Binding, capabilities: Capability[]): Hello {
  const claims = { v: PROTOCOL_VERSION, capabilities };
  const signature = identity.sign('hello', transcript(roomId, local, remote, claims));
  return { type: 'hello', ...claims, peerId: identity.id, signature };
}

export function isHelloValid(hello: Hello, me: PeerId, { roomId, local, remote }: Binding): boolean {
  const bound = local !== '' && remote !== '' && hello.peerId !== me;
  return bound && isSignedBy(hello.peerId, 'hello', transcript(roomId, remote, local, hello), hello.signature);
}
