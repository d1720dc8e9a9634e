import { defineConfig } from '@playwright/test';
import { launchOptions } from './test/window/support/browser.js';

export default defineConfig({
  testDir: 'test/window',
  testMatch: '*.spec.ts',
  workers: 2,
  // Generous, since they only bound a failure, and the machine may be busy.
  timeout: 180_000,
  expect: { timeout: 45_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  use: { viewport: { width: 1024, height: 700 }, actionTimeout: 45_000, launchOptions },
});
