import { errorKind } from '../../../shared-kernel/errors/ferry-error';
import { describeError } from '../../../shared-kernel/errors/describe';
import type { Attachment } from '../../../shared-kernel/records';
import type { Ferry, FileStatus } from '../../domains/ferry';
import type { Shell } from '../../shell/shell';

export type InlineSource = { kind: 'image' | 'video' | 'audio'; url: string } | { kind: 'card'; note?: string };

/** In these states there is nothing to play, and nothing on its way. */
export const STOPPED: readonly FileStatus[] = ['offered', 'cancelled', 'cancelled-by-sender', 'failed', 'lost'];

const NOUNS = { image: 'show this image', video: 'play this video', audio: 'play this audio' };

/** Says so only of a file that looks like media by its name: for any other, a card is what people expect. */
export function cannotShow({ bucket }: Attachment, why = 'its format is not supported here'): InlineSource {
  if (bucket === 'files') return { kind: 'card' };
  return { kind: 'card', note: `Ferry can’t ${NOUNS[bucket]}: ${why}. Use another app for it.` };
}

/** How a file is shown, going by its bytes and never by its name. */
export async function inlineSource({ files }: Ferry, shell: Shell, file: Attachment): Promise<InlineSource> {
  if (file.size === 0) return { kind: 'card' };
  try {
    const { format, inlineType = '' } = await files.inspect(file);
    const [kind] = inlineType.split('/');
    if (kind === 'image' || kind === 'video' || kind === 'audio') {
      // MP4 and WebM hold sound alone as readily as pictures.
      return { kind: kind === 'video' && file.bucket === 'audio' ? 'audio' : kind, url: await shell.fileUrl(file) };
    }
    if (file.mimeType === 'image/svg+xml') return cannotShow(file, 'an SVG can hold scripts');
    return cannotShow(file, format && `${format.toUpperCase()} is not supported here`);
  } catch (error) {
    // A lost file's status says so already.
    return {
      kind: 'card',
      note: file.bucket === 'files' || errorKind(error) === 'lost' ? undefined : describeError(error),
    };
  }
}
