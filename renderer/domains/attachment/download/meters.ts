import type { Flow } from '../file-view';
import type { Source } from '../ports';
import { smoothed } from '../speed';
import type { Meter } from './download-state';

/** A source that has given less than this lately is not worth naming. */
const NOTICEABLE_SHARE = 0.02;

export function sampled(meter: Meter, elapsedMs: number): Meter {
  return { ...meter, bytes: 0, rate: smoothed(meter.rate, meter.bytes, elapsedMs) };
}

/** Before the first sample there is no rate, but whoever has given a byte is already named. */
export function flowOf(meters: ReadonlyMap<string, Meter>): Flow {
  const rate = [...meters.values()].reduce((sum, meter) => sum + meter.rate, 0);
  const giving = [...meters.values()].filter((meter) =>
    rate > 0 ? meter.rate > rate * NOTICEABLE_SHARE : meter.bytes > 0,
  );
  const sources = [...new Set(giving.flatMap(({ holder, route }) => (route === 'relay' ? [] : holder.split(' ', 1))))];
  return { rate, sources, routes: [...new Set(giving.map(({ route }) => route))] };
}

/** Measures all the files of a message together: those of a folder may each be over before a sample is taken. */
export class MessageMeters {
  private readonly messages = new Map<string, Map<string, Meter>>();

  count(messageId: string, { id, holder, route }: Source, bytes: number): void {
    const meters = this.messages.get(messageId) ?? new Map<string, Meter>();
    const meter = meters.get(id);
    this.messages.set(
      messageId,
      meters.set(id, { holder, route, rate: meter?.rate ?? 0, bytes: (meter?.bytes ?? 0) + bytes }),
    );
  }

  /** Those that are not `running` are forgotten. */
  sample(elapsedMs: number, running: readonly string[]): void {
    for (const [messageId, meters] of this.messages) {
      if (!running.includes(messageId)) this.messages.delete(messageId);
      for (const [id, meter] of meters) meters.set(id, sampled(meter, elapsedMs));
    }
  }

  of(messageId: string): Flow | undefined {
    const meters = this.messages.get(messageId);
    return meters && flowOf(meters);
  }
}
