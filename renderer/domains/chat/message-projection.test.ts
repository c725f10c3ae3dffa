import { expect, it } from 'vitest';
import { fileIdOf, messageIdOf } from '../../../shared-kernel/ids';
import { MAX_FILE_BYTES, MAX_FILES_PER_MESSAGE } from '../../../shared-kernel/limits';
import { messageSchema } from '../../../shared-kernel/records';
import { Identity } from '../identity/identity';
import { projectMessage } from './message-projection';
import { readEvent, signEvent } from './signed-events';

it('gives a message that can be stored when its files add up to more than a number holds exactly', () => {
  const author = new Identity('01'.repeat(32));
  const position = { conversationId: 'c'.repeat(32), log: '00000000', seq: 1, clock: 1, nonce: 'a'.repeat(32) };
  const messageId = messageIdOf(position.conversationId, author.id, position.nonce);
  const files = Array.from({ length: MAX_FILES_PER_MESSAGE }, (_, index) => ({
    ...{ type: 'file-announce', messageId, fileId: fileIdOf(messageId, index) },
    ...{ name: 'a', size: MAX_FILE_BYTES, mimeType: '', root: 'b'.repeat(64) },
  }));
  const event = readEvent(signEvent(author, position, { type: 'message', content: { text: '', sentAt: 1, files } }));
  expect(messageSchema.parse(projectMessage([event], 1).message).set.size).toBe(Number.MAX_SAFE_INTEGER);
});
