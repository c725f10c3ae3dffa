import type { Page } from '@playwright/test';

export interface SentFrame {
  /** The wall clock. */
  at: number;
  text: string;
}

/** Starts noting the text frames that a page sends to its peers. Gives a function that takes those noted so far. */
export async function tapFrames(page: Page): Promise<() => Promise<SentFrame[]>> {
  const sent = await page.evaluateHandle<SentFrame[]>(`(() => {
    const sent = [];
    const { send } = RTCDataChannel.prototype;
    RTCDataChannel.prototype.send = function (data) {
      if (typeof data === 'string') sent.push({ at: Date.now(), text: data });
      return send.call(this, data);
    };
    return sent;
  })()`);
  return () => sent.evaluate((frames) => frames.splice(0));
}
