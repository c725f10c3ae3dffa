import { useMemo, useState } from 'react';
import { defer } from 'rxjs';
import type { Attachment } from '../../../shared-kernel/records';
import { useFerry, useShell } from '../app/ferry-context';
import { useObservable } from '../app/use-observable';
import { cannotShow, inlineSource, type InlineSource } from './inline-source';

/** Gives how to show a file once it is `readable`, and a function to call if it then can't be decoded. */
export function useInlineSource(
  attachment: Attachment,
  readable: boolean,
): [InlineSource | undefined, (why?: string) => void] {
  const ferry = useFerry();
  const shell = useShell();
  // The row is replaced when its state changes, which must not restart a player.
  const [file, setFile] = useState(attachment);
  // A file that was shown while it was being hashed can be read only under the root that it then gets.
  if (file.root !== attachment.root) setFile(attachment);
  const source = useObservable(
    useMemo(
      () => (readable ? defer(() => inlineSource(ferry, shell, file)) : undefined),
      [ferry, shell, file, readable],
    ),
  );
  const [failure, setFailure] = useState<{ of?: InlineSource; instead: InlineSource }>();
  const refuse = (why?: string): void => setFailure({ of: source, instead: cannotShow(file, why) });
  return [source && failure?.of === source ? failure.instead : source, refuse];
}
