import { FerryError, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import { MIB } from '../../../../shared-kernel/limits';
import type { IdOf } from '../../../../shared-kernel/relay/fragment';
import type { RelayClient } from '../../../../shared-kernel/relay/relay-client';
import { MAX_BATCH_FRAGMENTS } from '../../../../shared-kernel/relay/relay-limits';
import type { Destination, Placement } from './engine-contract';

const BATCH_BYTES = 2 * MIB;
const BATCHES_IN_FLIGHT = 3;
/** Stops the reading and sealing once there is nowhere left to send to. */
export const NO_RELAY_LEFT = 'no-relay-left';

interface Target {
  client: RelayClient;
  token: string;
  expiresAt: number;
  /** Until it lacks a whole batch, it is asked first what it has from an earlier attempt. */
  resuming: boolean;
  failure?: unknown;
}

/** Sends fragments to several relays in batches, at the pace of the slowest, and goes on without any that fails. */
export class Replicator {
  private readonly targets: Target[];
  private readonly inFlight: Promise<unknown>[] = [];
  private batch = new Map<string, Uint8Array>();
  private batchBytes = 0;

  constructor(
    private readonly destination: Destination,
    clientFor: (url: string) => RelayClient,
    private readonly idOf: IdOf,
    private readonly onSent: (bytes: number) => void,
  ) {
    this.targets = destination.relays.map(({ url, token }) => ({
      client: clientFor(url),
      token,
      expiresAt: 0,
      resuming: true,
    }));
  }

  /** Runs a step on each relay that has not failed yet. */
  async each(step: (client: RelayClient, token: string) => Promise<void>): Promise<void> {
    await this.onTargets(({ client, token }) => step(client, token));
    this.requireTarget();
  }

  /** Drops the relays whose bundle lacks any of these fragments. */
  requireHeld(ids: readonly string[]): Promise<void> {
    const { bundle, ttlSeconds } = this.destination;
    return this.each(async (client, token) => {
      for (let at = 0; at < ids.length; at += MAX_BATCH_FRAGMENTS) {
        const { missing } = await client.call(
          'v1_keep_bundle',
          token,
          bundle,
          ids.slice(at, at + MAX_BATCH_FRAGMENTS),
          ttlSeconds,
        );
        if (missing.length > 0) throw new FerryError('gone.copy-removed', { host: client.host });
      }
    });
  }

  readonly put = async (encoded: Uint8Array): Promise<string> => {
    const id = this.idOf(encoded);
    this.batch.set(id, encoded);
    this.batchBytes += encoded.length;
    if (this.batchBytes >= BATCH_BYTES || this.batch.size === MAX_BATCH_FRAGMENTS) this.dispatch();
    if (this.inFlight.length > BATCHES_IN_FLIGHT) await this.inFlight.shift();
    this.requireTarget();
    return id;
  };

  /** Waits until all that has been put is acknowledged. */
  async flush(): Promise<Placement> {
    if (this.batch.size > 0) this.dispatch();
    await Promise.all(this.inFlight.splice(0));
    return {
      places: this.live().map(({ client, expiresAt }) => ({ url: client.url, expiresAt })),
      failures: this.targets.flatMap(({ client, failure }) =>
        failure ? [{ url: client.url, problem: problemOf(failure) }] : [],
      ),
    };
  }

  private live(): Target[] {
    return this.targets.filter(({ failure }) => !failure);
  }

  private requireTarget(): void {
    if (this.live().length === 0) throw new FerryError(NO_RELAY_LEFT);
  }

  private onTargets(step: (target: Target) => Promise<void>): Promise<unknown> {
    return Promise.all(this.live().map((target) => step(target).catch((error: unknown) => (target.failure ??= error))));
  }

  private dispatch(): void {
    const { batch, batchBytes } = this;
    this.batch = new Map();
    this.batchBytes = 0;
    this.inFlight.push(this.onTargets((target) => this.send(target, batch)).then(() => this.onSent(batchBytes)));
  }

  private async send(target: Target, batch: ReadonlyMap<string, Uint8Array>): Promise<void> {
    const { client, token } = target;
    const { bundle, ttlSeconds } = this.destination;
    let missing = [...batch.keys()];
    if (target.resuming) {
      const kept = await client.call('v1_keep_bundle', token, bundle, missing, ttlSeconds);
      target.expiresAt = Math.max(target.expiresAt, kept.expiresAt);
      missing = missing.filter((id) => kept.missing.includes(id));
      if (missing.length === batch.size) target.resuming = false;
    }
    if (missing.length === 0) return;
    const fragments = missing.flatMap((id) => batch.get(id) ?? []);
    const { ids, expiresAt } = await client.upload({ token, bundle, ttlSeconds }, fragments);
    if (ids.join() !== missing.join()) throw new FerryError('unreachable.upload-damaged', { host: client.host });
    target.expiresAt = Math.max(target.expiresAt, expiresAt);
  }
}
