import type { RoomHost } from './ports';

/** Lets rooms and codes each start and stop the embedded server as if it were theirs alone. `startFerry` owns it. */
export class SharedHost {
  private readonly users = new Set<RoomHost>();

  constructor(private readonly host: RoomHost) {}

  /** The server runs for as long as any user has started it and not stopped it. */
  user(): RoomHost {
    const user: RoomHost = {
      start: () => {
        this.users.add(user);
        return this.host.start();
      },
      addresses: () => this.host.addresses(),
      stop: async () => {
        this.users.delete(user);
        if (this.users.size === 0) await this.host.stop();
      },
    };
    return user;
  }
}
