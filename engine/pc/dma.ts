// The AT's two Intel 8237A DMA controllers (data sheet 231466). They move no data here: every
// card is a bus master, and needs only a channel that hands it the bus.
import type { DmaChannel } from './adapter.ts';
import type { PortBus } from './ports.ts';

const Register = {
  /** Below it are an address and a count for each channel. */
  command: 8,
  singleMask: 10,
  mode: 11,
  clearFlipFlop: 12,
  masterClear: 13,
  clearMasks: 14,
  allMasks: 15,
} as const;

const CHANNEL_BITS = 0x03;
const ALL_MASKED = 0x0f;
const SET_MASK = 0x04;
const DISABLED = 0x04;
const CASCADE_MODE = 0xc0;

class DmaController {
  private readonly addressesAndCounts = new Uint8Array(16);
  private readonly modes = new Uint8Array(4);
  private masks = ALL_MASKED;
  private command = 0;
  private flipFlop = 0;

  cascades(channel: number): boolean {
    const open = !(this.command & DISABLED) && !(this.masks & (1 << channel));
    return open && (this.modes[channel] & CASCADE_MODE) === CASCADE_MODE;
  }

  read(register: number): number {
    if (register < Register.command) return this.addressesAndCounts[this.nextByteOf(register)];
    return register === Register.allMasks ? this.masks : 0;
  }

  write(register: number, value: number): void {
    const bit = 1 << (value & CHANNEL_BITS);
    if (register < Register.command) this.addressesAndCounts[this.nextByteOf(register)] = value;
    switch (register) {
      case Register.command:
        this.command = value;
        break;
      case Register.singleMask:
        this.masks = value & SET_MASK ? this.masks | bit : this.masks & ~bit;
        break;
      case Register.mode:
        this.modes[value & CHANNEL_BITS] = value;
        break;
      case Register.clearFlipFlop:
        this.flipFlop = 0;
        break;
      case Register.masterClear:
        this.command = this.flipFlop = 0;
        this.masks = ALL_MASKED;
        break;
      case Register.clearMasks:
        this.masks = 0;
        break;
      case Register.allMasks:
        this.masks = value & ALL_MASKED;
    }
  }

  private nextByteOf(register: number): number {
    const index = register * 2 + this.flipFlop;
    this.flipFlop ^= 1;
    return index;
  }
}

export class Dma {
  private readonly first = new DmaController();
  private readonly second = new DmaController();

  constructor(ports: PortBus) {
    const pages = new Uint8Array(16);
    ports.claim(0x00, 0x10, 'DMA controller 1', this.first);
    ports.claim(0x80, 0x10, 'the DMA page registers', {
      read: (offset) => pages[offset],
      write: (offset, value) => (pages[offset] = value),
    });
    // The second controller sits on even addresses.
    ports.claim(0xc0, 0x20, 'DMA controller 2', {
      read: (offset) => this.second.read(offset >> 1),
      write: (offset, value) => this.second.write(offset >> 1, value),
    });
    // A BIOS opens channel 4, through which the first controller reaches the bus.
    this.second.write(Register.mode, CASCADE_MODE);
    this.second.write(Register.singleMask, 0);
  }

  channel(number: number): DmaChannel {
    const { first, second } = this;
    return {
      get grantsBus() {
        if (number >= 4) return second.cascades(number - 4);
        return first.cascades(number) && second.cascades(0);
      },
    };
  }
}
