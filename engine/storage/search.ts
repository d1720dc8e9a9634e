// Finds NetWare partitions that no partition table points to.
import type { BlockDevice } from '../kernel/devices/block-device.ts';
import type { Task } from '../kernel/task.ts';
import { SECTOR_BYTES } from '../media.ts';
import { decodeHotFixHeader, HEADER_SECTORS, HEADER_UNITS, tableSectors } from './headers.ts';
import { fatSectors } from './identify.ts';
import { tableGeometry } from './mbr.ts';
import { type Headers, readHeaders } from './read-headers.ts';
import { endOf, isZero, readAround, readWhole, roundUp, type Run } from './sectors.ts';

/** Every sector is looked at for this far: past a partition that is aligned to 1 MB. */
export const WINDOW_SECTORS = 2048 + 160;

/** Heads times sectors of the geometries that IDE drives, SCSI adapters and their BIOSes used. */
const USUAL_CYLINDERS = [
  16 * 32,
  64 * 32,
  128 * 32,
  ...[15, 16, 32, 64, 128, 240, 255].map((heads) => heads * 63),
];
const BIOS_CYLINDERS = 1024;
/** Older drives had all sorts of geometries, and in front a DOS partition of 32 MB at most. */
const OLD_TRACKS = [17, 26];
const OLD_HEADS = [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const OLD_DOS_SECTORS = 66_000;
/** A disk full of things that only look like headers must not keep us for ever. */
const MOST_LEADS = 64;

export interface Found extends Run {
  readonly headers: Headers;
}

function multiples(step: number, last: number): number[] {
  return Array.from({ length: Math.floor(last / step) }, (_, index) => (index + 1) * step);
}

export class PartitionSearch {
  /** Whether the disk's start could be read, and all that was read was zero. */
  sawOnlyZeros = true;
  private leads = 0;
  private readonly cylinders: number[];

  constructor(private readonly device: BlockDevice) {
    const { heads, sectorsPerTrack } = tableGeometry(device.geometry);
    this.cylinders = [heads * sectorsPerTrack, ...USUAL_CYLINDERS];
  }

  /** The first partition that begins within `space`. */
  *first(space: Run): Task<Found | undefined> {
    const window = yield* this.read(space.firstSector, WINDOW_SECTORS);
    const near = yield* this.inWindow(space, space.firstSector, window);
    if (near) return near;

    const dosEnd = this.endOfDos(space.firstSector, window);
    if (dosEnd !== undefined) {
      const behind = yield* this.inWindow(space, dosEnd, yield* this.read(dosEnd, WINDOW_SECTORS));
      if (behind) return behind;
    }
    for (const start of this.boundaries(space, dosEnd ?? space.firstSector)) {
      const sector = start + HEADER_SECTORS[0];
      const found = yield* this.inWindow(space, sector, yield* this.read(sector, 1));
      if (found || !this.device.active) return found;
    }
    return undefined;
  }

  private *read(firstSector: number, sectorCount: number): Task<Buffer> {
    const bytes = Buffer.alloc(sectorCount * SECTOR_BYTES);
    const effort = sectorCount > 1 ? 'thorough' : 'once';
    const gaps = yield* readAround(this.device, firstSector, bytes, effort);
    const startUnknown = firstSector === 0 && gaps.some(({ cause }) => cause !== 'beyond the end');
    this.sawOnlyZeros &&= isZero(bytes) && !startUnknown;
    return bytes;
  }

  private endOfDos(base: number, window: Buffer): number | undefined {
    for (let offset = 0; offset < window.length; offset += SECTOR_BYTES) {
      const sectors = fatSectors(window.subarray(offset));
      if (sectors) return base + offset / SECTOR_BYTES + sectors;
    }
    return undefined;
  }

  /** Where a partition may begin, nearest first. `previousEnd` is where another one ends. */
  private boundaries(space: Run, previousEnd: number): number[] {
    const end = Math.min(endOf(space), this.device.sectorCount - HEADER_SECTORS[0]);
    const old = OLD_TRACKS.flatMap((track) => OLD_HEADS.map((heads) => heads * track));
    const starts = [
      ...this.cylinders.map((size) => roundUp(previousEnd, size)),
      ...this.cylinders.flatMap((size) => multiples(size, Math.min(end, size * BIOS_CYLINDERS))),
      ...old.flatMap((size) => multiples(size, Math.min(end, OLD_DOS_SECTORS))),
    ];
    const afterWindow = space.firstSector + WINDOW_SECTORS - HEADER_SECTORS[0];
    const inSpace = starts.filter((start) => start >= afterWindow && start < end);
    return [...new Set(inSpace)].sort((a, b) => a - b);
  }

  private *inWindow(space: Run, base: number, window: Buffer): Task<Found | undefined> {
    for (let offset = 0; offset < window.length; offset += SECTOR_BYTES) {
      if (!decodeHotFixHeader(window.subarray(offset)) || ++this.leads > MOST_LEADS) continue;
      const found = yield* this.around(space, base + offset / SECTOR_BYTES);
      if (found) return found;
    }
    return undefined;
  }

  /** A header does not say which of the four copies it is. The start that explains most wins. */
  private *around(space: Run, headerSector: number): Task<Found | undefined> {
    let best: { found: Found; evidence: number } | undefined;
    for (const copy of HEADER_SECTORS.toReversed()) {
      const firstSector = headerSector - copy;
      if (firstSector < space.firstSector || firstSector >= endOf(space)) continue;
      const headers = yield* readHeaders(this.device, firstSector);
      if (!headers) continue;
      const evidence = yield* this.evidence(firstSector, headers);
      if (best && evidence <= best.evidence) continue;
      const { logicalSectors, redirectionSectors } = headers.hotFix.header;
      best = {
        found: { firstSector, sectorCount: logicalSectors + redirectionSectors, headers },
        evidence,
      };
    }
    return best?.found;
  }

  /** How many copies of the headers and of the first tables stand where they should. */
  private *evidence(start: number, { hotFix, mirror }: Headers): Task<number> {
    let count = 2 * HEADER_SECTORS.length - hotFix.spoilt.length - mirror.spoilt.length;
    for (const table of tableSectors(hotFix.header.locators.slice(0, 1))) {
      const bytes = yield* readWhole(this.device, start + table, 1);
      if (bytes?.subarray(0, HEADER_UNITS * 4).every((byte) => byte === 0xff)) count++;
    }
    return count;
  }
}
