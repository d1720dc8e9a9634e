import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const release = join(import.meta.dirname, '../node_modules/better-sqlite3/build/Release');
const binding = join(release, 'better_sqlite3.node');

/** Packaging rebuilds better-sqlite3 for Electron in place. This gives the checkout its own back. */
export default function keepNodeBinding() {
  const forNode = readFileSync(binding);
  // With several architectures this runs for each, and the first must be the last to restore.
  process.prependListener('exit', () => {
    if (existsSync(binding) && readFileSync(binding).equals(forNode)) return;
    mkdirSync(release, { recursive: true });
    rmSync(binding, { force: true });
    writeFileSync(binding, forNode);
    // The note that would make the next packaging skip the rebuild.
    rmSync(join(release, '.forge-meta'), { force: true });
  });
}
