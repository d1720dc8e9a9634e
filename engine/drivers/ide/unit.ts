import { CAPABLE_OF_LBA48, Identify } from '../../adapters/ide/protocol.ts';
import { AccessFlag, hex } from '../../kernel/driver-api.ts';
import { Pace } from '../common/pace.ts';

/** AddDiskDevice takes the two sizes above this to mean "unknown". */
const MOST_SECTORS = 0xfffffffd;
const LONGEST_NAME = 31;

/** What a drive says of itself. */
export interface Identity {
  readonly serialNumber: string;
  readonly model: string;
  readonly firmware: string;
  readonly sectorCount: number;
  readonly heads: number;
  readonly sectorsPerTrack: number;
  /** The largest block of Read and Write Multiple, and so the largest request. */
  readonly blockSectors: number;
  readonly readOnly: boolean;
}

export function readIdentity(sector: Uint8Array, readOnly: boolean): Identity {
  const data = Buffer.from(sector);
  const number = (word: number, words = 1): number => data.readUIntLE(word * 2, words * 2);
  const text = (word: number, length: number): string =>
    Buffer.from(data.subarray(word * 2, word * 2 + length))
      .swap16()
      .toString('latin1')
      .trim();
  const sectors =
    number(Identify.commandSets) & CAPABLE_OF_LBA48
      ? number(Identify.lba48Sectors, 3)
      : number(Identify.lbaSectors, 2);
  return {
    serialNumber: text(Identify.serialNumber, 20),
    model: text(Identify.model, 40),
    firmware: text(Identify.firmware, 8),
    sectorCount: Math.min(sectors, MOST_SECTORS),
    heads: number(Identify.heads),
    sectorsPerTrack: number(Identify.sectorsPerTrack),
    blockSectors: number(Identify.mostMultiple) & 0xff,
    readOnly,
  };
}

/** One of a cable's two places, and what the driver knows of the drive there. */
export class Unit {
  /** The device, once one is registered. */
  disk: { readonly handle: number; readonly identity: Identity } | undefined;
  active = false;
  /** A reset turns multiple mode off. */
  multipleIsSet = false;
  /** From Device Verify Mode. It takes precedence over the server's setting. */
  verifyMode: number | undefined;
  readonly pace = new Pace();

  constructor(
    private readonly port: number,
    readonly position: number,
  ) {}

  get name(): string {
    return this.nameWith(this.disk?.identity);
  }

  nameWith(identity: Identity | undefined): string {
    const place = `IDE ${hex(this.port)} ${this.position === 0 ? 'master' : 'slave'}`;
    return (identity ? `${place}, ${identity.serialNumber}` : place).slice(0, LONGEST_NAME).trim();
  }
}

/** AddDiskDevice's numbers. The size is not rounded to a cylinder: an image's last sectors count. */
export function describeDrive(
  identity: Identity,
): Record<'totalSize' | 'driveSizes' | 'driveParameters', number> {
  const { sectorCount, heads, sectorsPerTrack, blockSectors, readOnly } = identity;
  const cylinders = Math.min(Math.floor(sectorCount / heads / sectorsPerTrack), 0xffff);
  return {
    totalSize: sectorCount,
    driveSizes: (Math.log2(blockSectors) << 16) | (readOnly ? AccessFlag.readOnly : 0),
    driveParameters: ((cylinders << 16) | (heads << 8) | sectorsPerTrack) >>> 0,
  };
}
