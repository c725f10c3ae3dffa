import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { DraftLosses } from '../../shell/draft-shelf';
import { IconButton } from '../controls/button';
import { Notice } from '../controls/notice';
import { listed } from '../wording';

const MAX_NAMED = 5;

function sentence(names: readonly string[], ofOne: string, ofMany: string): string[] {
  if (names.length === 0) return [];
  const named = names.slice(0, MAX_NAMED).map((name) => `“${displayFileName(name)}”`);
  const rest = names.length > MAX_NAMED ? [`${names.length - MAX_NAMED} more`] : [];
  return [`${listed([...named, ...rest])} ${names.length === 1 ? ofOne : ofMany}`];
}

/** What became of a draft's attachments while Ferry was closed. */
export function DraftNotice({ losses, dismiss }: { losses: DraftLosses; dismiss: () => void }): ReactNode {
  const sentences = [
    ...sentence(
      losses.gone,
      'can’t be found where it was, and is no longer attached.',
      'can’t be found where they were, and are no longer attached.',
    ),
    ...sentence(
      losses.notKept,
      'could not be kept with this draft. Attach it again.',
      'could not be kept with this draft. Attach them again.',
    ),
    ...sentence(
      losses.changed,
      'has changed since you attached it, and will be sent as it is now.',
      'have changed since you attached them, and will be sent as they are now.',
    ),
  ];
  if (sentences.length === 0) return null;
  return (
    <Notice tone="warning" action={<IconButton icon={X} label="Dismiss" onClick={dismiss} />}>
      {sentences.map((text) => (
        <p key={text}>{text}</p>
      ))}
    </Notice>
  );
}
