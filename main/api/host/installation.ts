import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Every bundle lies directly in the build folder. */
export const buildFolder = dirname(fileURLToPath(import.meta.url));

export interface NodeCommand {
  readonly runtime: string;
  readonly script: string;
  readonly env: Record<string, string>;
}

/** How to run one of our bundles: on PROVO_NODE, or else on whatever runs this process. */
export function nodeCommand(bundle: 'provo.js' | 'machine-process.js'): NodeCommand {
  const named = process.env.PROVO_NODE;
  return {
    runtime: named || process.execPath,
    // A plain Node cannot read an installed app's archive, so these are unpacked beside it.
    script: join(buildFolder.replace(/app\.asar(?=[\\/])/, 'app.asar.unpacked'), bundle),
    env: !named && process.versions.electron ? { ELECTRON_RUN_AS_NODE: '1' } : {},
  };
}
