// What the process that gets killed writes. Its checker works out the same.
import { createCipheriv, createHash } from 'node:crypto';

export const DISK_BYTES = 4 * 1024 ** 2;
export const MIRRORS = ['a.pdisk', 'b.pdisk'];
const WRITES = 6;
const REGION_SECTORS = DISK_BYTES / 512 / WRITES;

export function noise(seed, length) {
  const key = createHash('sha256').update(String(seed)).digest();
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(length));
}

/** The writes between two flushes. They do not overlap. */
export function writesOf(generation) {
  const dice = noise(generation, 4 * WRITES);
  return Array.from({ length: WRITES }, (_, index) => ({
    sector: Math.floor(index * REGION_SECTORS) + (dice.readUInt16LE(4 * index) % 1000),
    data: noise(`${generation}/${index}`, 512 * (1 + dice[4 * index + 2])),
  }));
}
