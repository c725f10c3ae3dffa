import { useEffect, useEffectEvent, useState } from 'react';
import type { Attachment } from '../../../shared-kernel/records';
import type { Files, FileStatus } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';

type PlaceView = Awaited<ReturnType<Files['checkPlaces']>>;

const LOOK_EVERY_MS = 2000;

/** For a card: where its files were downloaded to, and what has become of them. It looks only while it can be seen. */
export function usePlace(files: readonly Attachment[], status: FileStatus): PlaceView {
  const ferry = useFerry();
  const [place, setPlace] = useState<PlaceView>();
  const check = useEffectEvent(() => ferry.files.checkPlaces(files));
  const hasArrived = status === 'complete' || status === 'lost';
  const key = hasArrived && `${files[0]?.id} ${status}`;

  useEffect(() => {
    if (!key) return;
    let isOver = false;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const again = (): void => void (timer = isOver ? undefined : setTimeout(look, LOOK_EVERY_MS));
    function look(): void {
      if (document.hidden) return again();
      check().then((now) => {
        if (isOver) return;
        setPlace((before) => (JSON.stringify(before) === JSON.stringify(now) ? before : now));
        if (now) again();
      }, again);
    }
    look();
    return () => {
      isOver = true;
      clearTimeout(timer);
    };
  }, [key]);

  return hasArrived ? place : undefined;
}
