import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: [
      '{shared-kernel,renderer,electron,signaling-server,relay-server,scripts,bench,fuzz,fixtures}/**/*.test.{ts,tsx}',
    ],
    testTimeout: 30_000,
    allowOnly: false,
  },
});
