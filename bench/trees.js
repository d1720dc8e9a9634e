// Host files of noise, and machines that hold them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { noise } from './disks/crash-workload.js';
import { MB, provo } from './measure.js';

const LARGE_FILE = 64 * MB;
const FILES_IN_A_FOLDER = 500;

export function largeFiles(folder, gigabytes) {
  mkdirSync(folder);
  for (let i = 0; i < (gigabytes * 1024 * MB) / LARGE_FILE; i++)
    writeFileSync(join(folder, `LARGE${i}.BIN`), noise(i, LARGE_FILE));
}

/** Of 100 to 4,000 bytes. */
export function smallFiles(folder, count) {
  const data = noise(0, MB);
  for (let i = 0; i < count; i++) {
    const parent = join(folder, `DIR${Math.floor(i / FILES_IN_A_FOLDER)}`);
    if (i % FILES_IN_A_FOLDER === 0) mkdirSync(parent, { recursive: true });
    writeFileSync(join(parent, `F${i}.TXT`), data.subarray(i, i + 100 + ((i * 7919) % 3900)));
  }
}

/** A machine with an empty SYS. Returns the path of its disk. */
export function emptyServer(folder, megabytes) {
  const disk = join(folder, 'disks/sys.pdisk');
  provo('new', folder);
  provo('disk', 'create', disk, '--size', `${megabytes}M`);
  provo('attach', folder, disk);
  provo('format', folder, '--volume', 'SYS');
  return disk;
}
