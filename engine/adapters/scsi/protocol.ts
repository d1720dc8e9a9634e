// SCSI-2 (ANSI X3.131-1994): the commands and data that targets and drivers share.

export const TARGET_COUNT = 8;
export const HOST_ID = 7;
export const LONGEST_CDB = 12;

export const Opcode = {
  testUnitReady: 0x00,
  /** REZERO UNIT on anything but a tape. */
  rewind: 0x01,
  requestSense: 0x03,
  formatUnit: 0x04,
  readBlockLimits: 0x05,
  initializeElementStatus: 0x07,
  read6: 0x08,
  write6: 0x0a,
  seek6: 0x0b,
  writeFilemarks: 0x10,
  space: 0x11,
  inquiry: 0x12,
  modeSelect: 0x15,
  reserve: 0x16,
  release: 0x17,
  erase: 0x19,
  modeSense: 0x1a,
  /** LOAD UNLOAD on a tape. */
  startStopUnit: 0x1b,
  sendDiagnostic: 0x1d,
  preventAllowRemoval: 0x1e,
  readCapacity: 0x25,
  read10: 0x28,
  write10: 0x2a,
  seek10: 0x2b,
  locate: 0x2b,
  positionToElement: 0x2b,
  erase10: 0x2c,
  writeAndVerify: 0x2e,
  verify: 0x2f,
  readPosition: 0x34,
  synchronizeCache: 0x35,
  readDefectData: 0x37,
  readToc: 0x43,
  moveMedium: 0xa5,
  readElementStatus: 0xb8,
} as const;

/** The top three bits of an opcode give its command's length. Undefined for a vendor's groups. */
export function cdbLength(opcode: number): number | undefined {
  return [6, 10, 10, undefined, undefined, 12][opcode >> 5];
}

/** Bits in byte 1 of a command. */
export const CdbFlag = {
  vitalProductData: 0x01,
  fixed: 0x01,
  long: 0x01,
  suppressIncorrectLength: 0x02,
  writeSetMarks: 0x02,
  changePartition: 0x02,
  byteCheck: 0x02,
  minutesSecondsFrames: 0x02,
  blankVerify: 0x04,
  disableBlockDescriptors: 0x08,
  pageFormat: 0x10,
} as const;

/** Bits in byte 4 of START STOP UNIT and PREVENT ALLOW MEDIUM REMOVAL. */
export const Mechanism = { start: 0x01, loadEject: 0x02, prevent: 0x01 } as const;

export const Status = { good: 0x00, checkCondition: 0x02, busy: 0x08 } as const;

export const PeripheralType = {
  disk: 0x00,
  tape: 0x01,
  worm: 0x04,
  cdrom: 0x05,
  mo: 0x07,
  changer: 0x08,
  /** With the qualifier that says there can be no device at this LUN. */
  absent: 0x7f,
} as const;

export const Inquiry = {
  type: 0,
  modifier: 1,
  version: 2,
  format: 3,
  additionalLength: 4,
  vendor: 8,
  product: 16,
  revision: 32,
  size: 36,
} as const;
export const REMOVABLE_MEDIUM = 0x80;

export const SenseKey = {
  noSense: 0x0,
  recoveredError: 0x1,
  notReady: 0x2,
  mediumError: 0x3,
  hardwareError: 0x4,
  illegalRequest: 0x5,
  unitAttention: 0x6,
  dataProtect: 0x7,
  blankCheck: 0x8,
  volumeOverflow: 0xd,
  miscompare: 0xe,
} as const;

/** The additional sense code in the high byte, and its qualifier in the low. */
export const Additional = {
  none: 0x0000,
  fileMarkDetected: 0x0001,
  endOfPartitionDetected: 0x0002,
  setMarkDetected: 0x0003,
  beginningOfPartitionDetected: 0x0004,
  endOfDataDetected: 0x0005,
  writeFault: 0x0300,
  initializingCommandRequired: 0x0402,
  writeError: 0x0c00,
  unrecoveredReadError: 0x1100,
  mechanicalPositioningError: 0x1501,
  recoveredWithCorrection: 0x1800,
  parameterListLengthError: 0x1a00,
  miscompareDuringVerify: 0x1d00,
  invalidOperationCode: 0x2000,
  blockOutOfRange: 0x2100,
  invalidElementAddress: 0x2101,
  invalidFieldInCdb: 0x2400,
  lunNotSupported: 0x2500,
  invalidFieldInParameterList: 0x2600,
  writeProtected: 0x2700,
  mediumMayHaveChanged: 0x2800,
  powerOnOrReset: 0x2900,
  incompatibleMedium: 0x3000,
  mediumFormatCorrupted: 0x3100,
  savingNotSupported: 0x3900,
  mediumNotPresent: 0x3a00,
  destinationElementFull: 0x3b0d,
  sourceElementEmpty: 0x3b0e,
  magazineRemoved: 0x3b12,
  internalTargetFailure: 0x4400,
  removalPrevented: 0x5302,
} as const;

/** Bits that share a byte with the sense key. */
export const SenseFlag = { fileMark: 0x80, endOfMedium: 0x40, incorrectLength: 0x20 } as const;

export interface Sense {
  readonly key: number;
  readonly additional: number;
  readonly flags?: number;
  /** The block that failed, or on a tape the part of the count that was not done. Signed. */
  readonly information?: number;
}

const SenseData = { response: 0, key: 2, information: 3, length: 7, additional: 12 } as const;
export const SENSE_BYTES = 18;
const CURRENT_ERROR = 0x70;
const INFORMATION_VALID = 0x80;
const KEY_MASK = 0x0f;

export function encodeSense({ key, additional, flags = 0, information }: Sense): Uint8Array {
  const data = new Uint8Array(SENSE_BYTES);
  data[SenseData.response] = CURRENT_ERROR | (information === undefined ? 0 : INFORMATION_VALID);
  data[SenseData.key] = key | flags;
  putBig(data, SenseData.information, 4, information ?? 0);
  data[SenseData.length] = SENSE_BYTES - SenseData.length - 1;
  putBig(data, SenseData.additional, 2, additional);
  return data;
}

export function decodeSense(data: Uint8Array): Sense {
  const valid = data[SenseData.response] & INFORMATION_VALID;
  return {
    key: data[SenseData.key] & KEY_MASK,
    additional: getBig(data, SenseData.additional, 2),
    flags: data[SenseData.key] & ~KEY_MASK,
    information: valid ? getBig(data, SenseData.information, 4) | 0 : undefined,
  };
}

export const ModeHeader = { length: 0, deviceSpecific: 2, descriptorLength: 3, size: 4 } as const;
export const WRITE_PROTECTED = 0x80;
export const BlockDescriptor = { blocks: 1, blockLength: 5, size: 8 } as const;

export const ModePage = {
  errorRecovery: 0x01,
  format: 0x03,
  geometry: 0x04,
  deviceConfiguration: 0x10,
  mediumPartition: 0x11,
  elementAddresses: 0x1d,
  all: 0x3f,
} as const;

// Offsets in a mode page count from its code byte.
export const PageHeader = { code: 0, length: 1, size: 2 } as const;
export const ErrorRecoveryPage = { flags: 2, size: 12 } as const;
export const POST_ERROR = 0x04;
export const FormatPage = { sectorsPerTrack: 10, sectorBytes: 12, size: 24 } as const;
export const GeometryPage = { cylinders: 2, heads: 5, size: 24 } as const;
export const ConfigurationPage = { activePartition: 3, flags: 8, size: 16 } as const;
export const REPORT_SET_MARKS = 0x20;
export const PartitionPage = { mostAdditional: 2, additional: 3, flags: 4, sizes: 8 } as const;
export const INITIATOR_DEFINED_PARTITIONS = 0x20;
/** Bits 3 and 4 of the partition page's flags choose the unit of its sizes. */
const PARTITION_UNITS = [1, 1024, 1024 ** 2];
const PARTITION_UNIT_SHIFT = 3;
const PARTITION_UNIT_MASK = 0x03;
const LARGEST_PARTITION = 0xffff;
/** For each element type in turn, a first address and a count of two bytes each. */
export const ElementAddressPage = { ranges: 2, rangeSize: 4, size: 20 } as const;

export const SpaceCode = {
  blocks: 0,
  fileMarks: 1,
  sequentialFileMarks: 2,
  endOfData: 3,
  setMarks: 4,
  sequentialSetMarks: 5,
} as const;

export const BlockLimits = { longest: 1, shortest: 4, size: 6 } as const;
export const Position = { flags: 0, partition: 1, firstBlock: 4, lastBlock: 8, size: 20 } as const;
export const PositionFlag = { beginningOfPartition: 0x80, earlyWarning: 0x40 } as const;

export const Capacity = { lastBlock: 0, blockLength: 4, size: 8 } as const;
/** The list of READ DEFECT DATA, in block format. */
export const DefectList = { format: 1, length: 2, blocks: 4, entrySize: 4 } as const;
export const GROWN_DEFECTS = 0x08;

export const ElementType = { all: 0, transport: 1, storage: 2, importExport: 3, drive: 4 } as const;
export const ElementReport = { first: 0, count: 2, length: 5, size: 8 } as const;
export const ElementPage = { type: 0, descriptorLength: 2, length: 5, size: 8 } as const;
export const ElementDescriptor = {
  address: 0,
  flags: 2,
  sourceFlags: 9,
  source: 10,
  size: 12,
} as const;
export const ElementFlag = { full: 0x01, accessible: 0x08 } as const;
export const SOURCE_VALID = 0x80;

/** SCSI's numbers put their most significant byte first. */
export function getBig(bytes: ArrayLike<number>, offset: number, length: number): number {
  let value = 0;
  for (let i = 0; i < length; i++) value = value * 0x100 + bytes[offset + i];
  return value;
}

export function putBig(bytes: Uint8Array, offset: number, length: number, value: number): void {
  for (let i = 0; i < length; i++) bytes[offset + i] = value >> (8 * (length - 1 - i));
}

/** Reads a page's code from its first byte, or from MODE SENSE's byte 2. */
export const PAGE_CODE_MASK = 0x3f;

export function blankPage(code: number, size: number): Uint8Array {
  const page = new Uint8Array(size);
  page.set([code, size - PageHeader.size]);
  return page;
}

/** A medium partition page for these sizes in bytes, in the finest unit that holds them all. */
export function encodePartitions(sizes: readonly number[]): Uint8Array {
  const page = blankPage(ModePage.mediumPartition, PartitionPage.sizes + 2 * sizes.length);
  const tooFine = PARTITION_UNITS.filter((unit) => Math.max(...sizes) / unit > LARGEST_PARTITION);
  const unit = Math.min(tooFine.length, PARTITION_UNITS.length - 1);
  page[PartitionPage.additional] = sizes.length - 1;
  page[PartitionPage.flags] = unit << PARTITION_UNIT_SHIFT;
  sizes.forEach((size, index) => {
    const units = Math.min(Math.ceil(size / PARTITION_UNITS[unit]), LARGEST_PARTITION);
    putBig(page, PartitionPage.sizes + 2 * index, 2, units);
  });
  return page;
}

/** In bytes. A size that the page fails to give is NaN. */
export function decodePartitions(page: Uint8Array): number[] {
  const unit = (page[PartitionPage.flags] >> PARTITION_UNIT_SHIFT) & PARTITION_UNIT_MASK;
  return Array.from(
    { length: page[PartitionPage.additional] + 1 },
    (_, index) => getBig(page, PartitionPage.sizes + 2 * index, 2) * PARTITION_UNITS[unit],
  );
}
