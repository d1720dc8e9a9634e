// Compilers differ in their bytes, so a digest of the sources tells whether the binaries are current.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const sdk = join(import.meta.dirname, '../../sdk');
const SOURCE = /^Makefile$|\.[ch]$/;

export const DIGEST_FILE = join(import.meta.dirname, 'built-from.sha256');

/** Of all that IDE386.DSK and runtime.elf are built from. */
export function digestOfSources() {
  const hash = createHash('sha256');
  for (const folder of ['ide', 'include', 'runtime']) {
    const names = readdirSync(join(sdk, folder)).filter((name) => SOURCE.test(name));
    for (const name of names.sort()) hash.update(readFileSync(join(sdk, folder, name)));
  }
  return `${hash.digest('hex')}\n`;
}
