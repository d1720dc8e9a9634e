import { withBundle, withScratch } from '../measure.js';

/** Gives `use` the URL of disks/ built for plain Node, and a scratch folder. */
export function withLibrary(use) {
  return withBundle('disks/index.ts', (url) => withScratch((folder) => use(url, folder)));
}
