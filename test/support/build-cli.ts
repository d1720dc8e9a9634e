import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildNode } from '../../scripts/build-node.js';

/** Builds the `provo` command from today's source, in a folder of this run's own. */
export default async function setup() {
  const parent = join(import.meta.dirname, '../../dist');
  const folder = mkdtempSync(`${parent}-test-`);
  process.env.PROVO_TEST_CLI = join(folder, 'provo.js');
  const remove = () => rmSync(folder, { recursive: true, force: true });
  await buildNode(folder).catch((error) => {
    remove();
    throw error;
  });
  return remove;
}
