import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '..');

/** Packages that are loaded from their own folders: native code, WebAssembly and large tables. */
export const unbundled = [
  'better-sqlite3',
  'electron',
  'esbuild',
  'iced-x86',
  'iconv-lite',
  'node-pty',
];

const entryPoints = {
  provo: 'main/cli/provo.ts',
  driver: 'engine/kernel/driver-api.ts',
  'machine-process': 'main/api/machine-process.ts',
};

/** Bundles what runs on Node. Splitting lets a command load only the code that it uses. */
export async function buildNode(outdir) {
  const result = await build({
    absWorkingDir: root,
    entryPoints,
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: unbundled,
    metafile: true,
    logLevel: 'warning',
    banner: {
      // Bundled CommonJS packages need `require` for Node's own modules.
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
  });
  chmodSync(join(outdir, 'provo.js'), 0o755);
  return result.metafile;
}

if (process.argv[1] === import.meta.filename)
  await buildNode(process.argv[2] ?? join(root, 'dist'));
