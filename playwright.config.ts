import { defineConfig } from '@playwright/test';

const output = process.env.FERRY_E2E_OUTPUT ?? 'test-results/e2e';

export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.spec.ts',
  workers: 1,
  retries: 0,
  forbidOnly: true,
  timeout: 120_000,
  expect: { timeout: 15_000 },
  reporter: [['list'], ['json', { outputFile: `${output}.json` }]],
  outputDir: output,
});
