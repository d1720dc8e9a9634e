// Rewrites what comes from the routine table, then builds the sample driver (with make and gcc).
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { buildNode, unbundled } from './build-node.js';

const root = join(import.meta.dirname, '..');
// Inside the project, so that the bundles find its packages.
const scratch = mkdtempSync(join(root, 'dist-sdk-'));

async function writeGeneratedFiles() {
  const outfile = join(scratch, 'generated-files.js');
  await build({
    entryPoints: [join(root, 'scripts/sdk/generated-files.ts')],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: unbundled,
  });
  const { GENERATED_FILES } = await import(pathToFileURL(outfile));
  for (const [path, text] of Object.entries(GENERATED_FILES)) writeFileSync(join(root, path), text);
}

async function buildSample() {
  await buildNode(scratch);
  const run = (program, ...args) => execFileSync(program, args, { cwd: scratch, stdio: 'inherit' });
  run(process.execPath, 'provo.js', 'sdk', 'init', 'ide');
  run('make', '-C', 'ide', `PROVO="${process.execPath}" ../provo.js`);
  copyFileSync(join(scratch, 'ide/IDE386.DSK'), join(root, 'sdk/ide/IDE386.DSK'));
}

try {
  await writeGeneratedFiles();
  await buildSample();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
