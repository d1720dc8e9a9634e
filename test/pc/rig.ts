import { Pc } from '../../engine/pc/pc.ts';
import { proposeAdapter } from '../../engine/pc/conflicts.ts';

/** A disk of any size. An unwritten sector begins with its own number, as a double. */
export function numberedDisk(
  sectorCount = 20 * 16 * 63,
  { heads = 16, sectorsPerTrack = 63 } = {},
) {
  const written = new Map();
  const cylinders = Math.floor(sectorCount / heads / sectorsPerTrack);
  const check = (first, bytes) => {
    if (first < 0 || first + bytes.length / 512 > sectorCount) throw new Error('outside the disk');
  };
  return {
    kind: 'sectors',
    label: 'numbered disk',
    readOnly: false,
    sectorCount,
    geometry: { cylinders, heads, sectorsPerTrack },
    written,
    read(first, into) {
      check(first, into);
      for (let i = 0; i * 512 < into.length; i++) {
        into.set(written.get(first + i) ?? numberedSector(first + i), i * 512);
      }
    },
    write(first, data) {
      check(first, data);
      for (let i = 0; i * 512 < data.length; i++) {
        written.set(first + i, Buffer.from(data.subarray(i * 512, (i + 1) * 512)));
      }
    },
    isWritten: (sector) => written.has(sector),
    flush() {},
  };
}

function numberedSector(sector) {
  const bytes = Buffer.alloc(512);
  bytes.writeDoubleLE(sector);
  return bytes;
}

/** The numbers of the sectors in data that came from a `numberedDisk`. */
export function sectorNumbers(data) {
  const bytes = Buffer.from(data);
  return Array.from({ length: data.length / 512 }, (_, i) => bytes.readDoubleLE(i * 512));
}

export const range = (first, count) => Array.from({ length: count }, (_, i) => first + i);

export function driveConfig(medium = numberedDisk(), more = {}) {
  const usual = { adapter: 'ide', position: 0, kind: 'disk', readOnly: false, faults: [] };
  return { name: 'disk0', ...usual, media: [medium], ...more };
}

export function adaptersOf(kinds, bus = 'eisa') {
  return kinds.reduce((all, kind) => [...all, proposeAdapter(bus, all, kind)], []);
}

export function makePc({ bus = 'eisa', kinds = ['ide'], ...more } = {}) {
  const startTime = new Date(1994, 10, 23, 14, 5, 9);
  return new Pc({
    bus,
    memoryMB: 4,
    adapters: adaptersOf(kinds, bus),
    drives: [],
    startTime,
    ...more,
  });
}

export function callBios(pc, number, given) {
  const registers = {
    ax: 0,
    bx: 0,
    cx: 0,
    dx: 0,
    bp: 0,
    si: 0,
    di: 0,
    ds: 0,
    es: 0,
    flags: 2,
    ...given,
  };
  pc.bios.interrupt(number, registers);
  return { ...registers, carry: (registers.flags & 1) === 1 };
}
