import { attachmentOf } from '../../renderer/domains/attachment/attachment-row';
import type { Peer } from './peer';
import { asWork } from './virtual-time';

/** Gives a profile the rows of `count` images, each from a message of its own by someone who is never online. */
export async function storeRows(peer: Peer, conversationId: string, count: number, state = 'offered') {
  const { random } = peer.world;
  const uploaderPeerId = random.hex(32);
  const attachments = Array.from({ length: count }, (_, createdAt) => {
    const [fileId, messageId, root] = [random.hex(16), random.hex(16), random.hex(32)];
    const preview = { width: 8, height: 8, thumbnail: 'AAAA' };
    const file = { fileId, messageId, root, preview, name: 'a.png', mimeType: 'image/png', size: 1000 };
    return attachmentOf(peer.conversation(conversationId), file, { uploaderPeerId, createdAt, position: 0, state });
  });
  await asWork(peer.records['save-attachment']({ attachments }));
  return attachments;
}
