// Motorola MC146818 real-time clock, with the AT's set-up data in its memory.
import { toBcd } from './bcd.ts';
import type { PortBus } from './ports.ts';

const Register = {
  hours: 0x04,
  statusA: 0x0a,
  statusB: 0x0b,
  statusC: 0x0c,
  statusD: 0x0d,
  diskTypes: 0x12,
  baseMemory: 0x15,
  extendedMemory: 0x17,
  /** Four in a row: two for each controller. */
  extendedDiskTypes: 0x19,
  checksum: 0x2e,
  extendedMemoryFound: 0x30,
} as const;

const StatusA = { usualRates: 0x26, updating: 0x80 } as const;
const StatusB = { hours24: 0x02, binary: 0x04 } as const;
const BATTERY_GOOD = 0x80;
const AFTERNOON = 0x80;
/** The index port's top bit is the NMI mask. */
const INDEX_BITS = 0x7f;
const FIRST_CHECKSUMMED = 0x10;
const SEE_EXTENDED_TYPE = 0xf;

const TIME_FIELDS: Partial<Record<number, (time: Date) => number>> = {
  0x00: (time) => time.getSeconds(),
  0x02: (time) => time.getMinutes(),
  0x04: (time) => time.getHours(),
  0x06: (time) => time.getDay() + 1,
  0x07: (time) => time.getDate(),
  0x08: (time) => time.getMonth() + 1,
  0x09: (time) => time.getFullYear() % 100,
  0x32: (time) => Math.floor(time.getFullYear() / 100),
};

export class Cmos {
  private readonly bytes = Buffer.alloc(INDEX_BITS + 1);
  private index = 0;

  constructor(
    ports: PortBus,
    private readonly now: () => Date,
  ) {
    this.bytes[Register.statusA] = StatusA.usualRates;
    this.bytes[Register.statusB] = StatusB.hours24;
    this.bytes[Register.statusD] = BATTERY_GOOD;
    ports.claim(0x70, 2, 'the real-time clock', {
      read: (offset) => (offset === 0 ? 0xff : this.readData()),
      write: (offset, value) => {
        if (offset === 0) this.index = value & INDEX_BITS;
        else this.writeData(value);
      },
    });
  }

  setMemory(baseKB: number, extendedKB: number): void {
    this.bytes.writeUInt16LE(baseKB, Register.baseMemory);
    this.bytes.writeUInt16LE(extendedKB, Register.extendedMemory);
    this.bytes.writeUInt16LE(extendedKB, Register.extendedMemoryFound);
    this.updateChecksum();
  }

  /** The types of the first controller's two drives, then the second's; 0 for none. */
  setDiskTypes(types: readonly number[]): void {
    const [first, second] = types.map((type) => Math.min(type, SEE_EXTENDED_TYPE));
    this.bytes[Register.diskTypes] = (first << 4) | second;
    this.bytes.set(types, Register.extendedDiskTypes);
    this.updateChecksum();
  }

  private updateChecksum(): void {
    const covered = this.bytes.subarray(FIRST_CHECKSUMMED, Register.checksum);
    const sum = covered.reduce((total, byte) => total + byte, 0);
    this.bytes.writeUInt16BE(sum, Register.checksum);
  }

  private readData(): number {
    const field = TIME_FIELDS[this.index];
    if (field) return this.encodeTime(field(this.now()));
    const updating = this.index === Register.statusA && this.now().getMilliseconds() === 999;
    return this.bytes[this.index] | (updating ? StatusA.updating : 0);
  }

  private writeData(value: number): void {
    if (this.index === Register.statusC || this.index === Register.statusD) return;
    this.bytes[this.index] = this.index === Register.statusA ? value & ~StatusA.updating : value;
  }

  private encodeTime(value: number): number {
    const format = this.bytes[Register.statusB];
    const encode = (plain: number): number => (format & StatusB.binary ? plain : toBcd(plain));
    if (this.index !== Register.hours || format & StatusB.hours24) return encode(value);
    return encode(((value + 11) % 12) + 1) | (value >= 12 ? AFTERNOON : 0);
  }
}
