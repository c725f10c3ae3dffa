import type { PeerId } from '../../../../shared-kernel/ids';
import type { DirectKeys, Identity } from '../../identity/identity';
import type { Timers } from '../../runtime/timers';

/** Each takes about 2 ms of the interface's thread. */
const AGREEMENTS_AT_ONCE = 8;
const PAUSE_MS = 25;

/** Gives the keys of direct conversations, and pauses between every few new ones. The PostOffice owns it. */
export class KeyAgreements {
  private readonly agreed = new Set<PeerId>();
  private sincePause = 0;
  private pause: Promise<void> | undefined;

  constructor(
    private readonly identity: Identity,
    private readonly timers: Timers,
  ) {}

  async with(peerId: PeerId): Promise<DirectKeys | undefined> {
    if (!this.agreed.has(peerId)) {
      while (this.sincePause >= AGREEMENTS_AT_ONCE) await (this.pause ??= this.rest());
      this.sincePause++;
      this.agreed.add(peerId);
    }
    return this.identity.directKeys(peerId);
  }

  private async rest(): Promise<void> {
    await new Promise<void>((resolve) => this.timers.after(PAUSE_MS, resolve));
    this.sincePause = 0;
    this.pause = undefined;
  }
}
