// Adaptec AHA-1740A in enhanced mode: chapters 4 and 6 of the AHA-1740A/1742A/1744 Technical
// Reference Manual. Addresses and lengths are little-endian.

/** The first three bytes of the board's id, "ADP000". The fourth tells its models apart. */
export const BOARD_ID = [0x04, 0x90, 0x00];
export const PORT_COUNT = 0x60;

/** Counted from port zC80h of slot z. */
export const Register = {
  boardId: 0x00,
  boardControl: 0x04,
  portAddress: 0x40,
  interruptDefinition: 0x42,
  scsiDefinition: 0x43,
  mailboxOut: 0x50,
  attention: 0x54,
  control: 0x55,
  interruptStatus: 0x56,
  status: 0x57,
  mailboxIn: 0x58,
  status2: 0x5c,
} as const;
export const MAILBOX_BYTES = 4;

export const BOARD_ENABLED = 0x01;
export const ENHANCED_MODE = 0x80;
/** The low three bits give the IRQ, counted from 9. */
export const InterruptDefinition = { enable: 0x10 } as const;
export const FIRST_IRQ = 9;
export const RESET_BUS_AT_POWER_ON = 0x10;

/** The attention and interrupt status registers hold a code above a SCSI id. */
export const ID_MASK = 0x0f;
export const Attention = { immediate: 0x10, startEcb: 0x40, abortEcb: 0x50 } as const;
export const InterruptStatus = {
  completed: 0x10,
  hardwareFailure: 0x70,
  immediateCompleted: 0xa0,
  failed: 0xc0,
  immediateFailed: 0xe0,
} as const;

export const Control = { hardReset: 0x80, clearInterrupt: 0x40, setHostReady: 0x20 } as const;
export const BoardStatus = { busy: 0x01, interruptPending: 0x02, mailboxOutEmpty: 0x04 } as const;
export const HOST_READY = 0x01;

export const Immediate = {
  opcodeMask: 0xff,
  reset: 0x80,
  resume: 0x90,
  /** Reset: forget the target's commands, but send it no message. */
  spareDevice: 0x04_0000,
  /** Reset: restart the adapter, but leave the SCSI bus alone. */
  spareBus: 0x08_0000,
  /** Resume. */
  noInterrupt: 0x20_0000,
} as const;

/** An enhanced control block. */
export const Ecb = {
  command: 0x00,
  flags1: 0x02,
  flags2: 0x04,
  dataPointer: 0x08,
  dataLength: 0x0c,
  statusPointer: 0x10,
  chainPointer: 0x14,
  sensePointer: 0x1c,
  senseLength: 0x20,
  cdbLength: 0x21,
  cdb: 0x24,
  size: 0x30,
} as const;
export const MOST_ECBS = 64;

export const EcbCommand = {
  noOperation: 0x00,
  initiator: 0x01,
  runDiagnostic: 0x05,
  initializeScsi: 0x06,
  readSense: 0x08,
  readAdapterInquiry: 0x0a,
} as const;

export const Flag1 = {
  chain: 0x0001,
  disableInterrupt: 0x0080,
  suppressUnderrun: 0x0400,
  scatterGather: 0x1000,
  disableStatusBlock: 0x4000,
  autoSense: 0x8000,
} as const;
export const Flag2 = { lunMask: 0x0007, checkDirection: 0x0100, dataIn: 0x0200 } as const;

export const Segment = { pointer: 0, length: 4, size: 8 } as const;
export const MOST_SEGMENTS = 128;

export const StatusBlock = {
  flags: 0x00,
  hostStatus: 0x02,
  targetStatus: 0x03,
  residual: 0x04,
  residualAddress: 0x08,
  senseLength: 0x0e,
  /** Only target mode fills in more. */
  storedSize: 0x10,
  size: 0x20,
} as const;

export const StatusFlag = {
  done: 0x0001,
  underrun: 0x0002,
  queueFull: 0x0008,
  specificationCheck: 0x0010,
  overrun: 0x0020,
  chainHalted: 0x0040,
  interruptIssued: 0x0080,
  senseStored: 0x0200,
  majorError: 0x1000,
} as const;

export const HostStatus = {
  ok: 0x00,
  abortedByHost: 0x04,
  targetNotAssigned: 0x0a,
  selectionTimeout: 0x11,
  dataOverrun: 0x12,
  unexpectedBusFree: 0x13,
  invalidOpcode: 0x16,
  invalidParameter: 0x18,
  invalidSegmentList: 0x1a,
} as const;
