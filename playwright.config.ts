import { defineConfig } from '@playwright/test';

const output = process.env.FERRY_E2E_OUTPUT ?? 'test-results/e2e';

export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.spec.ts',
  projects: [
    { name: 'main', testIgnore: '**/e2e/system/**' },
    { name: 'system', testMatch: '**/e2e/system/*.spec.ts' },
  ],
  // With more workers, each test goes to whichever is free, so none is left with the longer share.
  workers: 1,
  fullyParallel: true,
  retries: 0,
  forbidOnly: true,
  timeout: 120_000,
  expect: { timeout: 15_000 },
  reporter: [['list'], ['json', { outputFile: `${output}.json` }]],
  outputDir: output,
});
