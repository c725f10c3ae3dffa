import { configDefaults, defineConfig } from 'vitest/config';

const FOLDERS =
  '{shared-kernel,renderer,node-platform,electron,signaling-server,relay-server,scripts,bench,fuzz,fixtures}';
/** Tests that need a system service, or that are slow by nature. `npm run test:system` runs them. */
const SYSTEM_TESTS = [FOLDERS, 'simulation'].map((folder) => `${folder}/**/*.system.test.ts`);

export default defineConfig({
  test: {
    setupFiles: ['shared-kernel/errors/testing/matchers.ts'],
    testTimeout: 30_000,
    allowOnly: false,
    // By default one processor is left idle, which on a small machine is half of them.
    maxWorkers: '100%',
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: [`${FOLDERS}/**/*.test.{ts,tsx}`],
          exclude: [...configDefaults.exclude, ...SYSTEM_TESTS],
        },
      },
      { extends: true, test: { name: 'scenarios', include: ['simulation/**/*.test.ts'], exclude: SYSTEM_TESTS } },
      { extends: true, test: { name: 'system', include: SYSTEM_TESTS } },
    ],
  },
});
