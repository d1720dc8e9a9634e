import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '../..');

/** Gives `use` the URL of disks/ built for plain Node, and a scratch folder. */
export async function withLibrary(use) {
  // Inside the project, where it finds better-sqlite3.
  const built = mkdtempSync(join(root, 'dist-disks-'));
  const folder = mkdtempSync(join(tmpdir(), 'provo-disks-'));
  try {
    const outfile = join(built, 'disks.js');
    const entryPoints = [join(root, 'disks/index.ts')];
    await build({ entryPoints, outfile, bundle: true, format: 'esm', platform: 'node' });
    return await use(pathToFileURL(outfile).href, folder);
  } finally {
    for (const made of [built, folder]) rmSync(made, { recursive: true, force: true });
  }
}
