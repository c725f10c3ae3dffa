import { useEffectEvent, useLayoutEffect, useRef, type ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { Attachment } from '../../../shared-kernel/records';
import { usePlayback } from './playback';

interface PlayerProps {
  kind: 'video' | 'audio';
  url: string;
  file: Attachment;
  autoPlay: boolean;
  onFirstFrame: () => void;
  onUndecodable: (why?: string) => void;
}

export function Player({ kind, url, file, autoPlay, onFirstFrame, onUndecodable }: PlayerProps): ReactNode {
  const playback = usePlayback();
  const slot = useRef<HTMLDivElement>(null);

  const onEvent = useEffectEvent((type: string, element: HTMLMediaElement) => {
    // With a codec that it lacks, such as HEVC, Chromium plays the sound alone and reports no error.
    const lacksPicture = element instanceof HTMLVideoElement && element.videoWidth === 0;
    if (type === 'loadeddata') return onFirstFrame();
    if (type === 'loadedmetadata' && !lacksPicture) return;
    element.pause();
    onUndecodable(element.error?.code === MediaError.MEDIA_ERR_NETWORK ? 'part of it could not be read' : undefined);
  });

  const show = useEffectEvent((kind: PlayerProps['kind'], url: string) => {
    const element = playback.borrow(file.id, kind, url);
    element.controls = true;
    element.autoplay ||= autoPlay;
    element.setAttribute('aria-label', displayFileName(file.name));
    slot.current?.append(element);
    return { file, element };
  });

  // A layout effect ends while its element is still in the document, and so still playing.
  useLayoutEffect(() => {
    const playing = show(kind, url);
    const listening = new AbortController();
    for (const type of ['loadedmetadata', 'loadeddata', 'error']) {
      playing.element.addEventListener(type, () => onEvent(type, playing.element), listening);
    }
    return () => {
      listening.abort();
      playback.giveBack(playing);
    };
  }, [playback, kind, url]);

  return <div ref={slot} className="player-slot" />;
}
