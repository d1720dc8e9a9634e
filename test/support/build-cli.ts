import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildNode } from '../../scripts/build-node.js';

/** Builds the `provo` command from today's source, in a folder of this run's own. */
export default async function setup() {
  const parent = join(import.meta.dirname, '../../dist');
  const folder = mkdtempSync(`${parent}-test-`);
  process.env.PROVO_TEST_CLI = join(folder, 'provo.js');
  // Tests of the engine alone can still run when the command does not build.
  await buildNode(folder).catch(() => undefined);
  return () => rmSync(folder, { recursive: true, force: true });
}
