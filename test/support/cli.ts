import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export const cliPath = () => process.env.PROVO_TEST_CLI;

/** Runs the built command to its end. */
export function provo(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [cliPath(), ...args], {
    encoding: 'utf8',
    timeout: 100_000,
    maxBuffer: 1 << 28,
    ...options,
  });
  return { status, stdout, stderr };
}

/** A folder that goes away when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'provo-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
