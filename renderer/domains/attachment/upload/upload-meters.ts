import { interval, Subject, type Subscription } from 'rxjs';
import type { PeerId } from '../../../../shared-kernel/ids';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Timers } from '../../runtime/timers';
import type { Progress, Route } from '../file-view';
import { isShown, SAMPLE_MS, smoothed } from '../speed';

/** An upload is many requests, so it is taken to be over only once none has come for this long. */
const LINGER_MS = 1500;

export interface UploadMeter {
  peerId: PeerId;
  route: Route;
  sent: number;
  rate: number;
  /** Since the last sample. */
  bytes: number;
  openRequests: number;
  quietMs: number;
}

/** How each file is going to each person, for display. Uploads owns it. */
export class UploadMeters {
  readonly changed$ = new Subject<Attachment>();
  private readonly files = new Map<string, { file: Attachment; meters: Map<PeerId, UploadMeter> }>();
  private sampling: Subscription | undefined;

  constructor(private readonly timers: Timers) {}

  of(fileId: string): Progress['uploads'] {
    return [...(this.files.get(fileId)?.meters.values() ?? [])].map(({ peerId, sent, rate, route }) => ({
      peerId,
      sent,
      rate,
      route,
    }));
  }

  /** Runs `deliver`, counting what it reports. `held` is what the peer says that it has. */
  async count(
    file: Attachment,
    peerId: PeerId,
    held: number,
    deliver: (onSent: (bytes: number, route: Route) => void) => Promise<void>,
  ): Promise<void> {
    const entry = this.files.get(file.id) ?? { file, meters: new Map<PeerId, UploadMeter>() };
    const meter = entry.meters.get(peerId) ?? {
      peerId,
      route: 'webrtc',
      sent: 0,
      rate: 0,
      bytes: 0,
      openRequests: 0,
      quietMs: 0,
    };
    this.files.set(file.id, entry);
    entry.meters.set(peerId, meter);
    meter.sent = Math.min(file.size, Math.max(meter.sent, held));
    meter.openRequests++;
    meter.quietMs = 0;
    this.sampling ??= interval(SAMPLE_MS, this.timers).subscribe((sample) => this.sample(isShown(sample)));
    try {
      await deliver((bytes, route) =>
        Object.assign(meter, { route, bytes: meter.bytes + bytes, sent: Math.min(file.size, meter.sent + bytes) }),
      );
    } finally {
      meter.openRequests--;
    }
  }

  forget(fileId: string): void {
    const entry = this.files.get(fileId);
    this.files.delete(fileId);
    if (entry) this.changed$.next(entry.file);
  }

  private sample(show: boolean): void {
    for (const { file, meters } of this.files.values()) {
      for (const meter of meters.values()) {
        meter.rate = smoothed(meter.rate, meter.bytes, SAMPLE_MS);
        meter.bytes = 0;
        const over = meter.openRequests === 0 && (meter.sent >= file.size || (meter.quietMs += SAMPLE_MS) >= LINGER_MS);
        if (over) meters.delete(meter.peerId);
      }
      if (meters.size === 0) this.files.delete(file.id);
      if (show || meters.size === 0) this.changed$.next(file);
    }
    if (this.files.size > 0) return;
    this.sampling?.unsubscribe();
    this.sampling = undefined;
  }
}
