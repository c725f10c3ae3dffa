import { KIB, MAX_EVENT_CONTENT_LENGTH } from '../limits';

/** Characters in one frame: at three bytes each, still well under a data channel's largest message. */
const FRAME_LENGTH = 16 * KIB;
/** An event's content is JSON inside JSON, so escaping can double it. */
const MAX_TEXT_LENGTH = 2 * MAX_EVENT_CONTENT_LENGTH + 1024 * KIB;
const MORE = '+';
const LAST = '.';

/** Cuts a message into frames whose first character says whether more follow. */
export function toTextFrames(text: string): string[] {
  const frames = [];
  let start = 0;
  while (text.length - start > FRAME_LENGTH) {
    // A frame travels as UTF-8, which half of a surrogate pair would not survive.
    const end = start + FRAME_LENGTH - ((text.codePointAt(start + FRAME_LENGTH - 1) ?? 0) > 0xffff ? 1 : 0);
    frames.push(MORE + text.slice(start, end));
    start = end;
  }
  return [...frames, LAST + text.slice(start)];
}

/** For a carrier that takes a message of any length. */
export function wholeFrame(text: string): string {
  return LAST + text;
}

export class TextJoiner {
  /** Undefined while the rest of an oversized message is being thrown away. */
  private text: string | undefined = '';

  /** Gives the message that this frame ends, if it ends one. */
  push(frame: string): string | undefined {
    const text = this.text === undefined ? undefined : this.text + frame.slice(1);
    const kept = text !== undefined && text.length <= MAX_TEXT_LENGTH ? text : undefined;
    this.text = frame.startsWith(MORE) ? kept : '';
    return frame.startsWith(LAST) ? kept : undefined;
  }
}
