import { createContext } from 'react';
import { BehaviorSubject } from 'rxjs';
import type { Attachment } from '../../../shared-kernel/records';
import { useProvided } from '../app/ferry-context';

export interface Playing {
  file: Attachment;
  element: HTMLMediaElement;
}

const MAX_POSITIONS = 200;

function unload(element: HTMLMediaElement): void {
  element.removeAttribute('src');
  element.load();
  element.remove();
}

/**
 * Owns the audio and video elements, so that one plays on when its message scrolls away or its conversation closes.
 * A `Player` borrows one for as long as it is drawn. The workspace has one of these for its life.
 */
export class Playback {
  /** What is playing, or was paused, with no message on the page to show it. */
  readonly away$ = new BehaviorSubject<Playing | undefined>(undefined);
  /** Where such an element waits. One that is out of the document for more than a moment is paused. */
  private shelf: HTMLElement | null = null;
  private started?: HTMLMediaElement;
  private readonly positions = new Map<string, number>();

  readonly setShelf = (shelf: HTMLElement | null): void => {
    this.shelf = shelf;
  };

  isAway(file: Attachment): boolean {
    return this.away$.value?.file.id === file.id;
  }

  /** The element that was playing this file, or else a new one, at the place where the last one stopped. */
  borrow(fileId: string, kind: 'audio' | 'video', url: string): HTMLMediaElement {
    const away = this.away$.value;
    const isAway = away?.file.id === fileId;
    if (isAway && away.element.src === url) {
      this.away$.next(undefined);
      return away.element;
    }
    // A file's address changes once it has been hashed.
    const goesOn = isAway && !away.element.paused;
    if (isAway) this.stop();
    const element = Object.assign(document.createElement(kind), { className: 'player', preload: 'metadata', src: url });
    element.setAttribute('controlslist', 'nodownload noremoteplayback');
    element.setAttribute('playsinline', '');
    element.autoplay = goesOn;
    const position = this.positions.get(fileId);
    if (position) element.currentTime = position;
    element.addEventListener('play', () => {
      // Two at once would be noise, and only one can play on.
      if (this.started !== element) this.started?.pause();
      this.started = element;
      if (this.away$.value?.element !== element) this.stop();
    });
    element.addEventListener('ended', () => this.away$.value?.element === element && this.stop());
    return element;
  }

  giveBack(playing: Playing): void {
    const { element } = playing;
    if (element.paused || element.error || !this.shelf) return this.discard(playing);
    this.stop();
    element.controls = false;
    this.shelf.append(element);
    this.away$.next(playing);
  }

  /** Ends what is playing away from its message. */
  stop(): void {
    const away = this.away$.value;
    if (!away) return;
    this.away$.next(undefined);
    this.discard(away);
  }

  private discard({ file, element }: Playing): void {
    this.positions.delete(file.id);
    if (element.currentTime > 0 && !element.ended) this.positions.set(file.id, element.currentTime);
    const [oldest] = this.positions.keys();
    if (oldest && this.positions.size > MAX_POSITIONS) this.positions.delete(oldest);
    unload(element);
  }
}

export const PlaybackContext = createContext<Playback | undefined>(undefined);

export function usePlayback(): Playback {
  return useProvided(PlaybackContext);
}
