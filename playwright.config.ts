import { defineConfig } from '@playwright/test';
import { launchOptions } from './test/window/support/browser.js';

export default defineConfig({
  testDir: 'test/window',
  testMatch: '*.spec.ts',
  workers: 1,
  timeout: 90_000,
  expect: { timeout: 20_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  use: { viewport: { width: 1024, height: 700 }, actionTimeout: 20_000, launchOptions },
});
