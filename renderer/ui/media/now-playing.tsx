import { Music, Pause, Play, X } from 'lucide-react';
import { useEffect, useMemo, type ReactNode } from 'react';
import { fromEvent, map, merge, startWith } from 'rxjs';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useLive, useObservable } from '../app/use-observable';
import { IconButton } from '../controls/button';
import { useAttempt } from '../controls/toasts';
import { useFileViews } from '../files/use-file-views';
import { playingTime } from '../wording';
import { STOPPED } from './inline-source';
import { usePlayback, type Playing } from './playback';

function Controls({ file, element }: Playing): ReactNode {
  const { storage } = useFerry();
  const playback = usePlayback();
  const { openConversation } = useNavigation();
  const attempt = useAttempt();
  const [time$, paused$] = useMemo(() => {
    const changes$ = merge(...['timeupdate', 'play', 'pause'].map((type) => fromEvent(element, type))).pipe(
      startWith(0),
    );
    return [
      changes$.pipe(map(() => playingTime(element.currentTime * 1000))),
      changes$.pipe(map(() => element.paused)),
    ];
  }, [element]);
  const time = useObservable(time$);
  const paused = useObservable(paused$);

  const views = useFileViews(file.messageId);
  const status = views?.find(({ attachment }) => attachment.id === file.id)?.status;
  const locked = useObservable(storage.vault?.status$)?.state === 'locked';
  const isGone = locked || (views !== undefined && (!status || STOPPED.includes(status)));
  useEffect(() => void (isGone && playback.stop()), [isGone, playback]);

  return (
    <>
      <button
        className="grow truncate"
        aria-label="Go to what is playing"
        onClick={() => openConversation(file.conversationId, file.messageId)}
      >
        <bdi>{displayFileName(file.name)}</bdi>
      </button>
      <span className="hint">{time}</span>
      <IconButton
        icon={paused ? Play : Pause}
        label={paused ? 'Continue playing' : 'Pause playback'}
        onClick={() => (paused ? attempt(element.play()) : element.pause())}
      />
      <IconButton icon={X} label="Stop playing" onClick={() => playback.stop()} />
    </>
  );
}

/** A bar for audio or video that plays on while its message is not on the page. */
export function NowPlaying(): ReactNode {
  const { away$, setShelf } = usePlayback();
  const away = useLive(away$);
  return (
    <section className="now-playing" aria-label="Now playing" hidden={!away}>
      <span ref={setShelf} className="file-icon">
        <Music />
      </span>
      {away && <Controls key={away.file.id} {...away} />}
    </section>
  );
}
