// IOCTL groups 0 and 1. docs/scsi.md describes their buffers.
import {
  BlockLimits,
  DefectList,
  getBig,
  GROWN_DEFECTS,
  Inquiry,
  Mechanism,
  Opcode,
} from '../../adapters/scsi/protocol.ts';
import {
  BadBlockInfo,
  Completion,
  DEVICE_TYPES,
  DeviceIdentity,
  DeviceInfo,
  DeviceParameters,
  DeviceStatus,
  DeviceStatusFlag,
  Ioctl,
  MediaInfo,
  MOST_BAD_BLOCKS,
  TapeDeviceInfo,
  VerifyMode,
} from '../../kernel/driver-api.ts';
import { demand, lockCommand, recordLength, selectModes } from './ask.ts';
import { cdb, inward, type Job } from './command.ts';
import type { IoctlHandler, IoctlHandlers, IoctlWork } from './ioctls.ts';
import { cylindersOf, describeDrive, examine, startOrStop } from './media.ts';
import { putBack } from './picker-ioctls.ts';
import { handlersOf } from './requests.ts';
import { readPosition } from './tape-requests.ts';
import type { Media, Unit } from './unit.ts';

const isRemovable = (unit: Unit): boolean => unit.removable;
const isTape = (unit: Unit): boolean => unit.type === 'tape';

export const DEVICE_IOCTLS: IoctlHandlers = {
  [Ioctl.activateDevice]: function* ({ unit }) {
    unit.failed = false;
    unit.active = true;
    yield* examine(unit);
  },
  [Ioctl.deactivateDevice]: function* ({ unit }) {
    unit.active = false;
  },
  [Ioctl.format]: withMedia(format),
  [Ioctl.deviceVerifyMode]: verifyMode,
  [Ioctl.identifyDevice]: identify,
  [Ioctl.returnBadBlockInfo]: only((unit) => !isTape(unit), withMedia(listBadBlocks)),
  [Ioctl.returnDeviceStatus]: withMedia(status),
  [Ioctl.logicalDeviceMount]: withMedia(mount),
  [Ioctl.logicalDeviceDismount]: withMedia(dismount),
  [Ioctl.lockDeviceMedia]: only(
    isRemovable,
    withMedia(({ unit }) => lock(unit, true)),
  ),
  [Ioctl.unlockDeviceMedia]: only(isRemovable, ({ unit }) => lock(unit, false)),
  [Ioctl.ejectMedia]: only(isRemovable, withMedia(eject)),
  [Ioctl.returnDeviceInfo]: deviceInfo,
  [Ioctl.returnMediaInfo]: withMedia(mediaInfo),
  [Ioctl.setDeviceParameters]: setParameters,
  [Ioctl.returnTapeDeviceInfo]: only(isTape, withMedia(tapeInfo)),
};

function only(suits: (unit: Unit) => boolean, handler: IoctlHandler): IoctlHandler {
  return function* (work) {
    return suits(work.unit)
      ? ((yield* handler(work)) ?? undefined)
      : Completion.notSupportedByDevice;
  };
}

type MediaWork = IoctlWork & { readonly media: Media };

function withMedia(handler: IoctlHandler<MediaWork>): IoctlHandler {
  return function* (work) {
    yield* examine(work.unit);
    const { media } = work.unit;
    return media ? ((yield* handler({ ...work, media })) ?? undefined) : Completion.noMediaPresent;
  };
}

/** The buffer field is itself the interleave. */
function* format({ unit, buffer }: MediaWork): Job<void> {
  yield* demand(unit, { cdb: cdb(Opcode.formatUnit, [3, buffer, 2]) });
}

function* verifyMode({ unit, os, buffer }: IoctlWork): Job<number | undefined> {
  const mode = os.memory.readU8(buffer);
  if (mode > VerifyMode.ask) return Completion.deviceParameterError;
  if (mode !== VerifyMode.ask) unit.verifyOverride = mode !== VerifyMode.off;
  else os.memory.writeU8(buffer, unit.verifies ? VerifyMode.hardware : VerifyMode.off);
  return undefined;
}

function* identify({ unit, os, buffer }: IoctlWork): Job<void> {
  Object.assign(os.struct(DeviceIdentity, buffer), {
    DriveType: DEVICE_TYPES.indexOf(unit.type),
    Target: unit.target,
    LUN: 0,
    Vendor: unit.inquiry.subarray(Inquiry.vendor),
    Product: unit.inquiry.subarray(Inquiry.product),
    Revision: unit.inquiry.subarray(Inquiry.revision),
  });
}

function* listBadBlocks({ unit, os, buffer }: MediaWork): Job<void> {
  const { blocks, entrySize } = DefectList;
  const length = blocks + MOST_BAD_BLOCKS * entrySize;
  const { bytes } = yield* demand(unit, {
    cdb: cdb(Opcode.readDefectData, [2, GROWN_DEFECTS], [7, length, 2]),
    data: inward(length),
  });
  const info = os.struct(BadBlockInfo, buffer);
  info.Count = getBig(bytes, DefectList.length, 2) / entrySize;
  info.Sectors = Buffer.from(bytes.subarray(blocks)).swap32();
}

function* status({ unit, os, buffer }: MediaWork): Job<void> {
  const Flags =
    (unit.active ? DeviceStatusFlag.active : 0) | (unit.locked ? DeviceStatusFlag.locked : 0);
  Object.assign(os.struct(DeviceStatus, buffer), describeDrive(unit), { Flags });
}

function* mount(work: MediaWork): Job<void> {
  yield* startOrStop(work.unit, Mechanism.start);
  work.unit.tape = 'running';
  yield* mediaInfo(work);
}

/** The medium stays in, off-line until it is mounted again. An unlocked tape would come out. */
function* dismount({ unit }: MediaWork): Job<void> {
  const mustHold = isTape(unit) && !unit.locked;
  if (mustHold) yield* lock(unit, true);
  yield* startOrStop(unit, 0);
  if (mustHold) yield* lock(unit, false);
}

function* lock(unit: Unit, locked: boolean): Job<void> {
  yield* examine(unit);
  yield* demand(unit, lockCommand(locked));
  unit.locked = locked;
}

function* eject({ unit }: MediaWork): Job<number | undefined> {
  if (unit.locked) return Completion.nonMediaError;
  if (unit.picker) return yield* putBack(unit, unit.picker);
  yield* startOrStop(unit, isTape(unit) ? 0 : Mechanism.loadEject);
  yield* examine(unit);
  return undefined;
}

function* deviceInfo({ unit, os, buffer }: IoctlWork): Job<void> {
  Object.assign(os.struct(DeviceInfo, buffer), {
    DriveType: DEVICE_TYPES.indexOf(unit.type),
    AccessFlags: unit.accessFlags,
    Functions: Object.keys(handlersOf(unit)).reduce((bits, code) => bits | (1 << Number(code)), 0),
    MostBytes: unit.mostBytes,
  });
}

function* mediaInfo({ unit, media, os, buffer }: MediaWork): Job<void> {
  Object.assign(os.struct(MediaInfo, buffer), {
    SectorCount: media.sectorCount ?? 0,
    BlockBytes: isTape(unit) ? unit.recordBytes : media.blockBytes,
    Cylinders: cylindersOf(media),
    Heads: media.heads,
    SectorsPerTrack: media.sectorsPerTrack,
    AccessFlags: unit.accessFlags,
  });
}

function* setParameters({ unit, os, buffer }: IoctlWork): Job<number | undefined> {
  const { BlockBytes } = os.struct(DeviceParameters, buffer);
  // Only a tape has a choice.
  if (!isTape(unit)) return Completion.notSupportedByDevice;
  if (BlockBytes > unit.mostBytes) return Completion.deviceParameterError;
  yield* examine(unit);
  yield* demand(unit, selectModes(recordLength(BlockBytes)));
  unit.recordBytes = BlockBytes;
  return undefined;
}

function* tapeInfo({ unit, os, buffer }: MediaWork): Job<void> {
  const { partition, block, pastEarlyWarning } = yield* readPosition(unit);
  const command = { cdb: cdb(Opcode.readBlockLimits), data: inward(BlockLimits.size) };
  const { bytes } = yield* demand(unit, command);
  Object.assign(os.struct(TapeDeviceInfo, buffer), {
    ShortestRecord: getBig(bytes, BlockLimits.shortest, 2),
    LongestRecord: Math.min(getBig(bytes, BlockLimits.longest, 3), unit.mostBytes),
    BlockBytes: unit.recordBytes,
    Block: block,
    Partition: partition,
    PastEarlyWarning: Number(pastEarlyWarning),
  });
}
