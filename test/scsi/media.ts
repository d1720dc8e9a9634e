// Media in memory, with contents that tell where they came from.
import { memoryDisk } from '../support/server.ts';

export function pattern(length, seed = 0) {
  const bytes = Buffer.alloc(length);
  for (let i = 0; i < length; i++) bytes[i] = ((i * 7 + (i >> 9) * 13 + seed) % 255) + 1;
  return bytes;
}

/** Unlike a plain disk in memory, it knows a sector of zeros that was written from a blank one. */
export function disc(bytes, options = {}) {
  const plain = memoryDisk(bytes, { label: 'disc', heads: 4 });
  const written = new Set();
  return {
    ...plain,
    write(first, data) {
      plain.write(first, data);
      for (let i = 0; i < data.length / 512; i++) written.add(first + i);
    },
    isWritten: (sector) => written.has(sector) || plain.isWritten(sector),
    ...options,
  };
}

export const patterned = (sectors = 1024, seed = 0, options = {}) =>
  disc(pattern(sectors * 512, seed), options);
export const blank = (sectors = 1024, options = {}) => disc(Buffer.alloc(sectors * 512), options);

export function tape(capacityBytes = 1024 * 1024, entries = [], options = {}) {
  return {
    kind: 'tape',
    label: 'tape',
    readOnly: false,
    capacityBytes,
    partitions: [capacityBytes],
    rows: [[...entries]],
    repartition(capacities) {
      this.partitions = [...capacities];
      this.rows = capacities.map(() => []);
    },
    entryCount(partition) {
      return this.rows[partition].length;
    },
    entry(partition, index) {
      return this.rows[partition][index];
    },
    bytesBefore(partition, index) {
      const before = this.rows[partition].slice(0, index);
      return before.reduce((sum, entry) => sum + (entry.data?.length ?? 0), 0);
    },
    truncate(partition, index) {
      this.rows[partition].length = index;
    },
    append(partition, entry) {
      this.rows[partition].push(entry);
    },
    flush() {},
    ...options,
  };
}

export const record = (length, seed = 0) => ({ type: 'record', data: pattern(length, seed) });
export const FILE_MARK = { type: 'fileMark' };
export const SET_MARK = { type: 'setMark' };

/** A drive's configuration, less its place. */
export const drive = (kind, ...media) => ({ kind, media, readOnly: false, faults: [] });
