// One counter of the Intel 8254 (data sheet 231164). It is never ticked: its state follows from
// the number of input pulses since it was loaded.
import { fromBcd, toBcd } from './bcd.ts';

const Mode = {
  terminalCount: 0,
  oneShot: 1,
  rate: 2,
  squareWave: 3,
  softwareStrobe: 4,
  hardwareStrobe: 5,
} as const;
const Access = { latch: 0, low: 1, high: 2, both: 3 } as const;
const CONTROL_BITS = 0x3f;
const BCD = 0x01;
const Status = { nullCount: 0x40, output: 0x80 } as const;

export class PitCounter {
  private control = Access.both << 4;
  private initial: number | undefined;
  /** The pulse at which counting began. */
  private startedAt: number | undefined;
  /** The pulse at which a low gate stopped it. */
  private pausedAt: number | undefined;
  private gate = true;
  private lowByteWritten: number | undefined;
  private readsHighByte = false;
  private latchedCount: number[] = [];
  private latchedStatus: number | undefined;

  constructor(private readonly pulses: () => number) {}

  get output(): boolean {
    const { elapsed, period, mode } = this;
    if (elapsed === undefined) return mode !== Mode.terminalCount;
    if (mode <= Mode.oneShot) return elapsed >= period;
    if (!this.repeats) return elapsed !== period;
    const highFor = mode === Mode.rate ? period - 1 : Math.ceil(period / 2);
    return !this.gate || elapsed % period < highFor;
  }

  /** The pulse at which the output next rises, if it will. */
  get nextRise(): number | undefined {
    const { elapsed, period, startedAt } = this;
    if (elapsed === undefined || startedAt === undefined) return undefined;
    if (this.repeats) return startedAt + (Math.floor(elapsed / period) + 1) * period;
    const rise = this.mode <= Mode.oneShot ? period : period + 1;
    return elapsed < rise ? startedAt + rise : undefined;
  }

  writeControl(value: number): void {
    if (((value >> 4) & 3) === Access.latch) {
      this.latchCount();
      return;
    }
    this.control = value & CONTROL_BITS;
    this.initial = this.startedAt = this.lowByteWritten = this.latchedStatus = undefined;
    this.readsHighByte = false;
    this.latchedCount = [];
  }

  write(byte: number): void {
    if (this.access !== Access.both) {
      this.load(this.access === Access.high ? byte << 8 : byte);
    } else if (this.lowByteWritten === undefined) {
      this.lowByteWritten = byte;
    } else {
      this.load(this.lowByteWritten | (byte << 8));
      this.lowByteWritten = undefined;
    }
  }

  read(): number {
    const status = this.latchedStatus;
    this.latchedStatus = undefined;
    return status ?? this.latchedCount.shift() ?? this.readLive();
  }

  latchCount(): void {
    if (this.latchedCount.length === 0) this.latchedCount = this.countBytes();
  }

  latchStatus(): void {
    const nullCount = this.startedAt === undefined ? Status.nullCount : 0;
    this.latchedStatus ??= this.control | nullCount | (this.output ? Status.output : 0);
  }

  setGate(high: boolean): void {
    if (high === this.gate) return;
    this.gate = high;
    const now = this.pulses();
    if (!high) {
      if (!this.waitsForGate) this.pausedAt = now;
      return;
    }
    if (this.waitsForGate || this.repeats) {
      if (this.initial !== undefined) this.startedAt = now;
    } else if (this.startedAt !== undefined) {
      this.startedAt += now - (this.pausedAt ?? now);
    }
    this.pausedAt = undefined;
  }

  private get access(): number {
    return this.control >> 4;
  }

  /** Modes 6 and 7 are other names for 2 and 3. */
  private get mode(): number {
    const mode = (this.control >> 1) & 7;
    return mode > Mode.hardwareStrobe ? mode - 4 : mode;
  }

  private get repeats(): boolean {
    return this.mode === Mode.rate || this.mode === Mode.squareWave;
  }

  private get waitsForGate(): boolean {
    return this.mode === Mode.oneShot || this.mode === Mode.hardwareStrobe;
  }

  private get modulus(): number {
    return this.control & BCD ? 10_000 : 0x10000;
  }

  /** A count of 0 stands for the largest. */
  private get period(): number {
    return this.initial === undefined || this.initial === 0 ? this.modulus : this.initial;
  }

  private get elapsed(): number | undefined {
    if (this.startedAt === undefined) return undefined;
    return (this.pausedAt ?? this.pulses()) - this.startedAt;
  }

  private load(count: number): void {
    this.initial = this.control & BCD ? fromBcd(count) : count;
    this.startedAt = this.waitsForGate ? undefined : this.pulses();
    this.pausedAt = this.gate ? undefined : this.startedAt;
  }

  private count(): number {
    const { elapsed = 0, period, modulus } = this;
    if (!this.repeats) return period - (elapsed % modulus) + modulus;
    const phase = elapsed % period;
    if (this.mode === Mode.rate) return period - phase;
    // A square wave counts down by twos, once for each half.
    return (period & ~1) - 2 * (phase % Math.ceil(period / 2));
  }

  private countBytes(): number[] {
    const binary = this.count() % this.modulus;
    const count = this.control & BCD ? toBcd(binary) : binary;
    return [count & 0xff, count >> 8].filter((_, half) => this.access & (1 << half));
  }

  private readLive(): number {
    const bytes = this.countBytes();
    const byte = bytes[this.readsHighByte ? 1 : 0];
    this.readsHighByte = bytes.length === 2 && !this.readsHighByte;
    return byte;
  }
}
