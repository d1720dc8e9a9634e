// The 8254 timer as the AT wires it: counter 0 to IRQ 0, 1 to memory refresh, 2 to port 61h.
import type { IrqLine } from './adapter.ts';
import { type Clock, SECOND, type Timer } from './clock.ts';
import { PitCounter } from './pit-counter.ts';
import type { PortBus } from './ports.ts';

export const PIT_HZ = 1_193_182;
export const TIMER_IRQ = 0;

const CONTROL_OFFSET = 3;
const READ_BACK = 3;
const ReadBack = { skipStatus: 0x10, skipCount: 0x20 } as const;
const SystemControl = { gate2: 0x01, writable: 0x0f, refresh: 0x10, output2: 0x20 } as const;
const REFRESH_PULSES = 18;

/** Offsets and values as a BIOS writes them: 18.2 Hz, a refresh each 15 µs, and the beep's pitch. */
const BIOS_SETUP = [
  [3, 0x36],
  [0, 0x00],
  [0, 0x00],
  [3, 0x54],
  [1, REFRESH_PULSES],
  [3, 0xb6],
  [2, 0x33],
  [2, 0x05],
];

export class Pit {
  private readonly counters = [0, 1, 2].map(() => new PitCounter(() => this.pulses()));
  private systemControl = 0;
  private timer: Timer | undefined;

  constructor(
    ports: PortBus,
    private readonly clock: Clock,
    private readonly irq: IrqLine,
  ) {
    ports.claim(0x40, 4, 'the timer', {
      read: (offset) => (offset === CONTROL_OFFSET ? 0xff : this.counters[offset].read()),
      write: (offset, value) => this.write(offset, value),
    });
    ports.claim(0x61, 1, 'the system control port', {
      read: () => this.readSystemControl(),
      write: (_, value) => this.writeSystemControl(value),
    });
    this.writeSystemControl(0);
    for (const [offset, value] of BIOS_SETUP) this.write(offset, value);
  }

  private pulses(): number {
    return Math.floor((this.clock.now / SECOND) * PIT_HZ);
  }

  private write(offset: number, value: number): void {
    const rise = this.counters[0].nextRise;
    if (offset !== CONTROL_OFFSET) this.counters[offset].write(value);
    else if (value >> 6 === READ_BACK) this.readBack(value);
    else this.counters[value >> 6].writeControl(value);
    if (this.counters[0].nextRise !== rise) this.scheduleInterrupt();
  }

  private readBack(command: number): void {
    this.counters.forEach((counter, index) => {
      if (!(command & (2 << index))) return;
      if (!(command & ReadBack.skipCount)) counter.latchCount();
      if (!(command & ReadBack.skipStatus)) counter.latchStatus();
    });
  }

  private scheduleInterrupt(): void {
    this.clock.cancel(this.timer);
    const rise = this.counters[0].nextRise;
    if (rise === undefined) return;
    // Mid-pulse: rounding grows with the uptime, and a timer just before the edge would never pass it.
    this.timer = this.clock.after(((rise + 0.5) / PIT_HZ) * SECOND - this.clock.now, () => {
      this.irq.lower();
      this.irq.raise();
      this.scheduleInterrupt();
    });
  }

  private readSystemControl(): number {
    const refresh = Math.floor(this.pulses() / REFRESH_PULSES) % 2 ? SystemControl.refresh : 0;
    return this.systemControl | refresh | (this.counters[2].output ? SystemControl.output2 : 0);
  }

  private writeSystemControl(value: number): void {
    this.systemControl = value & SystemControl.writable;
    this.counters[2].setGate((value & SystemControl.gate2) !== 0);
  }
}
