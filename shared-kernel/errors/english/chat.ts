import { formatBytes } from '../../format-bytes';
import type { Wording } from '../problem';

export const chatWording = {
  'bad-profile.key': () => "This profile's key is damaged, or from a newer Ferry. Nothing has been changed.",
  'bad-key': () => "This person's key can't be used for a direct conversation.",
  'no-conversation': () => 'That conversation has been deleted.',
  'bad-name.room': ({ limit }: { limit: number }) => `A room's name has 1 to ${limit} characters.`,
  'no-invite': () => 'Nobody can be invited to a direct conversation.',
  'other-server': () => 'This invite names another server than the one at which you meet this room.',
  left: () => 'You have left this room. Join it again to write here.',
  blocked: () => 'You have blocked this person. Unblock them to write here.',
  'not-yours': () => 'Only its author can change a message.',
  'waiting.sender-preparing': () => 'Waiting for the sender’s computer to finish preparing it.',
  'waiting.sender-left': () => 'The sender went offline while preparing it. Ferry will fetch it if they finish.',
  'empty.message': () => 'There is nothing to send.',
  'empty.edit': () => "A message can't be left empty. Delete it instead.",
  'too-long.message': ({ limit }: { limit: number }) =>
    `A message holds at most ${formatBytes(limit)} of text. Send this as a file instead.`,
  'too-large.file-names': ({ limit }: { limit: number }) =>
    `The names of these files come to more than ${formatBytes(limit)}. Send fewer at a time.`,
  'invalid.message': () => 'This is past one of the limits on a message, and was not sent.',
} satisfies Wording;
