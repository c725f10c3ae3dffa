export interface Tenant {
  /** What would be lost by evicting it. */
  worth(): number;
  /** Its place has gone to another owner. */
  evict(): void;
}

/**
 * A fixed number of places, shared between owners. Any owner may take all that are free. When none is, one with fewer
 * takes a place from the one with most, so no owner can starve another.
 */
export class FairPool {
  private readonly owners = new Map<string, Set<Tenant>>();
  private taken = 0;

  constructor(private readonly places: number) {}

  /** Gives the way to hand the place back, or nothing if the owner already has its share. */
  take(owner: string, tenant: Tenant): (() => void) | undefined {
    if (this.taken >= this.places && !this.makeRoomFor(owner)) return undefined;
    this.owners.set(owner, (this.owners.get(owner) ?? new Set<Tenant>()).add(tenant));
    this.taken++;
    return () => this.release(owner, tenant);
  }

  private makeRoomFor(owner: string): boolean {
    const [richest, tenants] = [...this.owners].reduce((most, one) => (one[1].size > most[1].size ? one : most));
    // With a difference of one, the two would take the place from each other for ever.
    if (tenants.size < (this.owners.get(owner)?.size ?? 0) + 2) return false;
    const tenant = [...tenants].reduce((least, one) => (one.worth() <= least.worth() ? one : least));
    this.release(richest, tenant);
    tenant.evict();
    return true;
  }

  private release(owner: string, tenant: Tenant): void {
    const tenants = this.owners.get(owner);
    if (!tenants?.delete(tenant)) return;
    this.taken--;
    if (tenants.size === 0) this.owners.delete(owner);
  }
}
