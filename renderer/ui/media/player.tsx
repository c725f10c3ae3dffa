import type { ReactNode, SyntheticEvent } from 'react';

interface PlayerProps {
  kind: 'video' | 'audio';
  url: string;
  name: string;
  autoPlay: boolean;
  onFirstFrame: () => void;
  onUndecodable: (why?: string) => void;
}

export function Player({ kind: Element, url, name, autoPlay, onFirstFrame, onUndecodable }: PlayerProps): ReactNode {
  function checkPicture({ currentTarget: player }: SyntheticEvent): void {
    // With a codec that it lacks, such as HEVC, Chromium plays the sound alone and reports no error.
    if (player instanceof HTMLVideoElement && player.videoWidth === 0) onUndecodable();
  }

  function onError({ currentTarget: { error } }: SyntheticEvent<HTMLMediaElement>): void {
    onUndecodable(error?.code === MediaError.MEDIA_ERR_NETWORK ? 'part of it could not be read' : undefined);
  }

  return (
    <Element
      className="player"
      src={url}
      aria-label={name}
      controls
      controlsList="nodownload noremoteplayback"
      preload="metadata"
      playsInline
      autoPlay={autoPlay}
      onLoadedMetadata={checkPicture}
      onLoadedData={onFirstFrame}
      onError={onError}
    />
  );
}
