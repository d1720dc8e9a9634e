// Intel 8259A programmable interrupt controller, after its data sheet (order number 231468).
import type { PortDevice } from './ports.ts';

const Icw1 = { needsIcw4: 0x01, single: 0x02, levelTriggered: 0x08, marker: 0x10 } as const;
const Icw4 = { autoEoi: 0x02, specialFullyNested: 0x10 } as const;
const Ocw2 = { level: 0x07, eoi: 0x20, specific: 0x40, rotate: 0x80 } as const;
const Ocw3 = {
  readIsr: 0x01,
  setRead: 0x02,
  poll: 0x04,
  marker: 0x08,
  specialMask: 0x20,
  setSpecialMask: 0x40,
} as const;

const VECTOR_BASE_BITS = 0xf8;
const POLL_FOUND = 0x80;
const NONE = -1;
/** What the chip answers when the request has gone by the time it is acknowledged. */
export const SPURIOUS_INPUT = 7;

export interface PicSnapshot {
  readonly irr: number;
  readonly isr: number;
  readonly imr: number;
  /** A bit for each level-triggered input. */
  readonly levelTriggered: number;
  readonly vectorBase: number;
  readonly highestPriority: number;
  readonly autoEoi: boolean;
  readonly specialMask: boolean;
}

export class Pic implements PortDevice {
  /** The INT pin. */
  output = false;
  vectorBase = 0;
  private inputs = 0;
  private edges = 0;
  private isr = 0;
  private imr = 0xff;
  private elcr = 0;
  private icw1 = 0;
  private icw3 = 0;
  private icw4 = 0;
  private awaited: ('icw2' | 'icw3' | 'icw4')[] = [];
  private highestPriority = 0;
  private rotatesOnAutoEoi = false;
  private specialMask = false;
  private readsIsr = false;
  private polling = false;
  private glitched = false;

  constructor(
    private readonly role: 'master' | 'slave',
    private readonly outputChanged: (output: boolean) => void,
  ) {}

  /** EISA's edge/level control register for this chip. */
  get levelControl(): number {
    return this.elcr;
  }

  set levelControl(bits: number) {
    this.elcr = bits;
    this.update();
  }

  setInput(input: number, high: boolean): void {
    const bit = 1 << input;
    if (high) this.edges |= bit & ~this.inputs;
    this.inputs = high ? this.inputs | bit : this.inputs & ~bit;
    this.update();
  }

  /** A request that raises INT and is gone before the acknowledge. */
  glitch(input: number): void {
    this.glitched ||= this.winner(1 << input) !== NONE;
    this.update();
  }

  hasSlaveOn(input: number): boolean {
    return this.role === 'master' && (this.icw3 & (1 << input)) !== 0;
  }

  /** Puts the best request in service and returns its input, if there still is one. */
  acknowledge(): number | undefined {
    const input = this.winner(this.irr);
    this.glitched = false;
    if (input !== NONE) {
      this.edges &= ~(1 << input);
      if (!(this.icw4 & Icw4.autoEoi)) this.isr |= 1 << input;
      else if (this.rotatesOnAutoEoi) this.makeLowest(input);
    }
    // INT drops during the acknowledge, so a further request is a new edge for the master.
    this.setOutput(false);
    this.update();
    return input === NONE ? undefined : input;
  }

  read(offset: number): number {
    if (this.polling) {
      this.polling = false;
      const input = this.acknowledge();
      return input === undefined ? 0 : POLL_FOUND | input;
    }
    if (offset === 1) return this.imr;
    return this.readsIsr ? this.isr : this.irr;
  }

  write(offset: number, value: number): void {
    if (offset === 1) this.writeData(value);
    else if (value & Icw1.marker) this.initialise(value);
    else if (value & Ocw3.marker) this.writeOcw3(value);
    else this.writeOcw2(value);
    this.update();
  }

  snapshot(): PicSnapshot {
    const { irr, isr, imr, levelTriggered, vectorBase, highestPriority, specialMask } = this;
    const autoEoi = (this.icw4 & Icw4.autoEoi) !== 0;
    return { irr, isr, imr, levelTriggered, vectorBase, highestPriority, autoEoi, specialMask };
  }

  private get levelTriggered(): number {
    return this.icw1 & Icw1.levelTriggered ? 0xff : this.elcr;
  }

  /** Even an edge-triggered request lasts only while its input stays high. */
  private get irr(): number {
    return this.inputs & (this.edges | this.levelTriggered);
  }

  /** In special mask mode a masked level neither holds others back nor takes a plain EOI. */
  private get blocking(): number {
    return this.specialMask ? this.isr & ~this.imr : this.isr;
  }

  private initialise(icw1: number): void {
    this.icw1 = icw1;
    this.edges = this.isr = this.imr = this.icw3 = this.icw4 = this.highestPriority = 0;
    this.rotatesOnAutoEoi = this.specialMask = this.readsIsr = false;
    this.polling = this.glitched = false;
    this.awaited = ['icw2'];
    if (!(icw1 & Icw1.single)) this.awaited.push('icw3');
    if (icw1 & Icw1.needsIcw4) this.awaited.push('icw4');
  }

  private writeData(value: number): void {
    const word = this.awaited.shift() ?? 'imr';
    if (word === 'icw2') this.vectorBase = value & VECTOR_BASE_BITS;
    else this[word] = value;
  }

  private writeOcw2(value: number): void {
    const rotate = (value & Ocw2.rotate) !== 0;
    if (!(value & (Ocw2.eoi | Ocw2.specific))) {
      this.rotatesOnAutoEoi = rotate;
      return;
    }
    const input = value & Ocw2.specific ? value & Ocw2.level : this.highestOf(this.blocking);
    if (input === NONE) return;
    if (value & Ocw2.eoi) this.isr &= ~(1 << input);
    if (rotate) this.makeLowest(input);
  }

  private writeOcw3(value: number): void {
    this.polling = (value & Ocw3.poll) !== 0;
    if (value & Ocw3.setRead) this.readsIsr = (value & Ocw3.readIsr) !== 0;
    if (value & Ocw3.setSpecialMask) this.specialMask = (value & Ocw3.specialMask) !== 0;
  }

  private makeLowest(input: number): void {
    this.highestPriority = (input + 1) & 7;
  }

  private highestOf(bits: number): number {
    for (let rank = 0; bits !== 0 && rank < 8; rank++) {
      const input = (this.highestPriority + rank) & 7;
      if (bits & (1 << input)) return input;
    }
    return NONE;
  }

  /** The request that may interrupt what is in service. */
  private winner(requests: number): number {
    const unmasked = requests & ~this.imr;
    if (unmasked === 0) return NONE;
    const input = this.highestOf(unmasked | this.blocking);
    const bit = 1 << input;
    const nests = (this.icw4 & Icw4.specialFullyNested) !== 0 && this.hasSlaveOn(input);
    return unmasked & bit && (nests || !(this.blocking & bit)) ? input : NONE;
  }

  private update(): void {
    this.setOutput(this.glitched || this.winner(this.irr) !== NONE);
  }

  private setOutput(output: boolean): void {
    if (output === this.output) return;
    this.output = output;
    this.outputChanged(output);
  }
}
