import { useMemo } from 'react';
import type { FileView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useObservable } from '../app/use-observable';

/** Undefined until they have been read. */
export function useFileViews(messageId: string): readonly FileView[] | undefined {
  const { files } = useFerry();
  return useObservable(useMemo(() => files.watchMessage(messageId), [files, messageId]));
}
