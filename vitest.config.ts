import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: [
      '{shared-kernel,renderer,node-platform,electron,signaling-server,relay-server,scripts,bench,fuzz,fixtures,simulation}/**/*.test.{ts,tsx}',
    ],
    setupFiles: ['shared-kernel/errors/testing/matchers.ts'],
    testTimeout: 30_000,
    allowOnly: false,
  },
});
