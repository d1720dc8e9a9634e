// Finding out what is in a drive.
import {
  Additional,
  Capacity,
  FormatPage,
  GeometryPage,
  getBig,
  Mechanism,
  ModeHeader,
  ModePage,
  Opcode,
  PAGE_CODE_MASK,
  PageHeader,
  WRITE_PROTECTED,
} from '../../adapters/scsi/protocol.ts';
import { DEVICE_TYPES, DeviceCondition, SECTOR_BYTES } from '../../kernel/driver-api.ts';
import { ask, CommandFailure, demand } from './ask.ts';
import { cdb, inward, type Job } from './command.ts';
import type { Media, Unit } from './unit.ts';

const MOST_MODE_BYTES = 0xff;
/** How Adaptec's BIOS sees a drive that states no geometry. */
const USUAL_GEOMETRY = { heads: 64, sectorsPerTrack: 32 };
const UNKNOWN_CAPACITY = -2 >>> 0;
const MOST_SECTORS = 0xffff_fff0;

interface ModeData {
  readonly writeProtected: boolean;
  readonly pages: ReadonlyMap<number, Uint8Array>;
}

export function* senseModes(unit: Unit, lun = 0): Job<ModeData> {
  const { bytes } = yield* demand(unit, {
    cdb: cdb(Opcode.modeSense, [2, ModePage.all], [4, MOST_MODE_BYTES]),
    data: inward(MOST_MODE_BYTES),
    lun,
  });
  const pages = new Map<number, Uint8Array>();
  let rest = bytes.subarray(ModeHeader.size + bytes[ModeHeader.descriptorLength]);
  while (rest.length >= PageHeader.size) {
    const size = PageHeader.size + rest[PageHeader.length];
    pages.set(rest[PageHeader.code] & PAGE_CODE_MASK, rest.subarray(0, size));
    rest = rest.subarray(size);
  }
  return { writeProtected: (bytes[ModeHeader.deviceSpecific] & WRITE_PROTECTED) !== 0, pages };
}

export function* startOrStop(unit: Unit, flags: number): Job<void> {
  yield* demand(unit, { cdb: cdb(Opcode.startStopUnit, [4, flags]) });
}

/** Brings `unit.media` up to date, and tells the OS of a medium that has come or gone. */
export function* examine(unit: Unit): Job<void> {
  const { sense } = yield* ask(unit, { cdb: cdb(Opcode.testUnitReady) });
  const isStopped = sense?.additional === Additional.initializingCommandRequired;
  if (unit.media || (sense && !isStopped)) return;
  try {
    if (isStopped) yield* startOrStop(unit, Mechanism.start);
    unit.media = yield* describeMedium(unit);
    unit.announce(DeviceCondition.mediaInserted);
  } catch (error) {
    const cause = error instanceof CommandFailure ? error.reply.sense?.additional : undefined;
    if (cause !== Additional.incompatibleMedium) throw error;
  }
}

function* describeMedium(unit: Unit): Job<Media> {
  const { writeProtected, pages } = yield* senseModes(unit);
  if (unit.type === 'tape') return { blockBytes: 0, heads: 0, sectorsPerTrack: 0, writeProtected };
  const { bytes } = yield* demand(unit, {
    cdb: cdb(Opcode.readCapacity),
    data: inward(Capacity.size),
  });
  const blockBytes = getBig(bytes, Capacity.blockLength, 4);
  const blocks = getBig(bytes, Capacity.lastBlock, 4) + 1;
  return {
    sectorCount: Math.min((blocks * blockBytes) / SECTOR_BYTES, MOST_SECTORS),
    blockBytes,
    ...geometryOf(pages),
    // Writing part of a large block would mean reading it first, which no such drive here needs.
    writeProtected: writeProtected || blockBytes !== SECTOR_BYTES,
  };
}

function geometryOf(pages: ModeData['pages']): typeof USUAL_GEOMETRY {
  const heads = pages.get(ModePage.geometry)?.[GeometryPage.heads];
  const format = pages.get(ModePage.format);
  const sectorsPerTrack = format && getBig(format, FormatPage.sectorsPerTrack, 2);
  return heads && sectorsPerTrack && sectorsPerTrack <= 0xff
    ? { heads, sectorsPerTrack }
    : USUAL_GEOMETRY;
}

export function cylindersOf({
  sectorCount = 0,
  heads,
  sectorsPerTrack,
  writeProtected,
}: Media): number {
  const cylinders = sectorCount / (heads * sectorsPerTrack) || 0;
  // NetWare wants a last, partial cylinder counted only where nothing can be written.
  return Math.min(writeProtected ? Math.ceil(cylinders) : Math.floor(cylinders), 0xffff);
}

/** AddDiskDevice's packed numbers. */
export function describeDrive(unit: Unit): {
  TotalSize: number;
  DriveSizes: number;
  DriveParameters: number;
} {
  const { media } = unit;
  const blockSize = Math.log2(unit.mostBytes / SECTOR_BYTES);
  return {
    TotalSize: unit.type === 'tape' ? UNKNOWN_CAPACITY : (media?.sectorCount ?? 0),
    DriveSizes: unit.accessFlags | (DEVICE_TYPES.indexOf(unit.type) << 8) | (blockSize << 16),
    DriveParameters: media
      ? (media.sectorsPerTrack | (media.heads << 8) | (cylindersOf(media) << 16)) >>> 0
      : 0,
  };
}
