import { Play } from 'lucide-react';
import { memo, useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { FileView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useObservable } from '../app/use-observable';
import { Button } from '../controls/button';
import { FileCard } from '../files/file-card';
import { playingTime } from '../wording';
import { STOPPED } from './inline-source';
import { Lightbox } from './lightbox';
import { MAX_IMAGE_PIXELS, MediaFrame, Picture } from './picture';
import { usePlayback } from './playback';
import { Player } from './player';
import { useInlineSource } from './use-inline-source';

/** A file in the timeline: its card, under its picture or player if it has one. */
export const InlineFile = memo(function InlineFile({ view, inGrid }: { view: FileView; inGrid?: boolean }): ReactNode {
  const { files, storage } = useFerry();
  const locked = useObservable(storage.vault?.status$)?.state === 'locked';
  const { showDialog } = useNavigation();
  const { attachment: file, status } = view;
  const name = displayFileName(file.name);
  const isAway = usePlayback().isAway(file);
  /** `starting` lasts until the first frame, while only what the player reads is fetched. */
  const [playback, setPlayback] = useState<'starting' | 'playing' | undefined>(isAway ? 'playing' : undefined);
  const [seenStatus, setSeenStatus] = useState(status);
  if (seenStatus !== status) {
    setSeenStatus(status);
    if (STOPPED.includes(status)) setPlayback(undefined);
  }

  const readable = status === 'complete' || (playback !== undefined && !STOPPED.includes(status));
  const [source, refuse] = useInlineSource(file, readable);
  const awaitsFrame = playback === 'starting' && source?.kind !== 'card' && source?.kind !== 'image';

  // However the wait ends (a frame, a format that can't be played, scrolling away), the rest is then wanted.
  const fetchRest = useEffectEvent(() => {
    if (status !== 'paused' && !STOPPED.includes(status)) files.fetch([file]);
  });
  useEffect(() => (awaitsFrame ? () => fetchRest() : undefined), [awaitsFrame]);

  function play(): void {
    files.play(file);
    setPlayback('starting');
  }

  const player = (source?.kind === 'video' || source?.kind === 'audio') && (
    <Player
      {...source}
      kind={source.kind}
      file={file}
      autoPlay={playback === 'starting'}
      onFirstFrame={() => setPlayback((now) => now && 'playing')}
      onUndecodable={refuse}
    />
  );
  const playButton = !readable && (
    <Button icon={Play} className="button play-button" onClick={play}>
      Play
    </Button>
  );
  const lockedLabel = locked && <span className="media-label">Unlock the vault to see this</span>;
  const waiting = lockedLabel || (playback && !source && <span className="media-label">Starting…</span>);

  function media(): ReactNode {
    const kind = source?.kind ?? file.bucket;
    const frame = { preview: file.preview, inGrid };
    if (kind === 'audio') return file.size > 0 && <div className="audio-frame">{player || playButton || waiting}</div>;
    if (kind === 'video' && (source || file.preview || (!readable && file.size > 0) || playback)) {
      const duration = file.preview?.durationMs;
      return (
        <MediaFrame preview={file.preview}>
          {player || playButton || waiting}
          {!readable && duration !== undefined && (
            <span className="media-label media-duration">{playingTime(duration)}</span>
          )}
        </MediaFrame>
      );
    }
    if (source?.kind === 'image') {
      const enlarge = (): void => showDialog(<Lightbox first={file} />);
      return (
        <MediaFrame {...frame}>
          <Picture
            src={source.url}
            alt={name}
            maxPixels={MAX_IMAGE_PIXELS}
            onClick={enlarge}
            onRefused={(reason) =>
              refuse(reason === 'too-large' ? 'it has too many pixels' : 'it could not be decoded')
            }
          />
          <button className="media-enlarge" aria-label="View larger" onClick={enlarge} />
        </MediaFrame>
      );
    }
    return (kind !== 'card' || inGrid) && file.preview && <MediaFrame {...frame}>{lockedLabel}</MediaFrame>;
  }

  const shown = media() || undefined;
  const isPicture = source ? source.kind === 'image' : file.bucket === 'image' && !!shown;
  return (
    <FileCard
      view={view}
      media={shown}
      look={inGrid ? 'tile' : isPicture ? 'picture' : undefined}
      note={source?.kind === 'card' ? source.note : undefined}
    />
  );
});
