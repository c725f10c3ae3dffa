import { Cable, CABLE_SERVER_PORT, NEAR_ADDRESS } from './cable';
import { test as base } from './people';

/** For desktops on a cable, with the server at its near end. */
export const test = base.extend<{ cable: Cable }>({
  cable: async ({}, use) => {
    const cable = new Cable().plugIn();
    await use(cable);
    cable.remove();
  },
  server: async ({ cable, startServer }, use) =>
    use(await startServer({ netns: cable.near, host: NEAR_ADDRESS, port: CABLE_SERVER_PORT })),
});
