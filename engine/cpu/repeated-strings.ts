import type { Memory } from '../pc/memory.ts';
import type { PortBus, Width } from '../pc/ports.ts';
import { equalPrefix, everyByte, prefixWithout } from './byte-search.ts';
import { Flag, Reg } from './registers.ts';
import { Slot, writeComparison } from './state.ts';

export type StringOperation = 'movs' | 'stos' | 'lods' | 'cmps' | 'scas' | 'ins' | 'outs';

/** In a region, the instruction has met a guard or a fault, and has done nothing. */
export const MUST_RUN_ALONE = -1;

/** Below this many elements, a loop is quicker than a call into the runtime. */
const SHORT = 16;

const WORD_SPACE = 0x10000;

/**
 * String instructions with a REP prefix, done in bulk. Each announces a whole range before it
 * changes anything, so guards alter neither its effect nor its time.
 */
export class RepeatedStrings {
  private readonly bytes: Uint8Array;
  /** The same memory. A Buffer's `indexOf` is the C library's, and far quicker. */
  private readonly buffer: Buffer;
  private readonly view: DataView;

  // The instruction in hand.
  private size: Width = 1;
  /** `size`, or its negative when DF is set. */
  private step = 1;
  private source = 0;
  private destination = 0;
  private whileEqual = false;
  private alone = false;

  constructor(
    private readonly state: Int32Array,
    private readonly memory: Memory,
    private readonly ports: PortBus,
  ) {
    this.bytes = memory.bytes;
    this.buffer = Buffer.from(memory.bytes.buffer);
    this.view = memory.view;
  }

  /** Gives the number of elements done, or `MUST_RUN_ALONE`. */
  repeat(
    operation: StringOperation,
    size: Width,
    addressSize: Width,
    whileEqual: boolean,
    alone: boolean,
  ): number {
    const { state } = this;
    const mask = addressSize === 2 ? WORD_SPACE - 1 : -1;
    const usesSource = operation !== 'stos' && operation !== 'scas' && operation !== 'ins';
    const usesDestination = operation !== 'lods' && operation !== 'outs';
    const compares = operation === 'cmps' || operation === 'scas';
    this.size = size;
    this.step = state[Slot.control] & Flag.direction ? -size : size;
    this.whileEqual = whileEqual;
    this.alone = alone;

    let total = 0;
    while ((state[Reg.ecx] & mask) !== 0) {
      this.source = (state[Reg.esi] & mask) >>> 0;
      this.destination = (state[Reg.edi] & mask) >>> 0;
      let count = (state[Reg.ecx] & mask) >>> 0;
      // SI and DI wrap round at 64 KB, so the work goes in pieces.
      if (addressSize === 2) {
        if (usesSource) count = Math.min(count, this.beforeWrap(this.source));
        if (usesDestination) count = Math.min(count, this.beforeWrap(this.destination));
      }
      const done = this.perform(operation, count);
      if (done === MUST_RUN_ALONE) return done;
      total += done;
      this.add(Reg.ecx, -done, mask);
      if (usesSource) this.add(Reg.esi, done * this.step, mask);
      if (usesDestination) this.add(Reg.edi, done * this.step, mask);
      if (compares && (state[Slot.zero] === 0) !== whileEqual) break;
    }
    return total;
  }

  private perform(operation: StringOperation, count: number): number {
    switch (operation) {
      case 'movs':
        return this.move(count);
      case 'stos':
        return this.store(count);
      case 'lods':
        return this.load(count);
      case 'cmps':
        return this.compare(count);
      case 'scas':
        return this.scan(count);
      case 'ins':
        return this.input(count);
      case 'outs':
        return this.output(count);
    }
  }

  private move(count: number): number {
    const { source, destination, step, size } = this;
    const from = this.announce(source, count, 'read');
    const to = this.announce(destination, count, 'write');
    if (from === MUST_RUN_ALONE || to === MUST_RUN_ALONE) return MUST_RUN_ALONE;
    const lead = step > 0 ? to - from : from - to;
    const readsOwnOutput = lead > 0 && lead < count * size;
    if (count < SHORT || readsOwnOutput) {
      for (let i = 0; i < count; i++) this.set(destination + i * step, this.get(source + i * step));
    } else {
      this.bytes.copyWithin(to, from, from + count * size);
    }
    return count;
  }

  private store(count: number): number {
    const { size, bytes } = this;
    const start = this.announce(this.destination, count, 'write');
    if (start === MUST_RUN_ALONE) return start;
    const end = start + count * size;
    const value = this.accumulator();
    if (count >= SHORT && value === this.narrow(everyByte(value))) {
      bytes.fill(value, start, end);
      return count;
    }
    const seeded = Math.min(count, SHORT) * size;
    for (let offset = 0; offset < seeded; offset += size) this.set(start + offset, value);
    for (let filled = seeded; start + filled < end; filled *= 2) {
      bytes.copyWithin(start + filled, start, Math.min(start + filled, end - filled));
    }
    return count;
  }

  private load(count: number): number {
    if (this.announce(this.source, count, 'read') === MUST_RUN_ALONE) return MUST_RUN_ALONE;
    const mask = this.size === 4 ? -1 : (1 << (this.size * 8)) - 1;
    const last = this.get(this.source + (count - 1) * this.step);
    this.state[Reg.eax] = (this.state[Reg.eax] & ~mask) | (last & mask);
    return count;
  }

  private compare(count: number): number {
    const { source, destination, step, size, whileEqual } = this;
    const reach = Math.min(count, this.inMemory(source), this.inMemory(destination));
    const skips = whileEqual && step > 0 && reach > SHORT;
    let passed = skips ? equalPrefix(this.view, source, destination, reach * size) / size : 0;
    for (; passed < reach; passed++) {
      const offset = passed * step;
      if ((this.get(source + offset) === this.get(destination + offset)) !== whileEqual) break;
    }
    const done = Math.min(passed + 1, count);
    if (this.announce(source, done, 'read') === MUST_RUN_ALONE) return MUST_RUN_ALONE;
    if (this.announce(destination, done, 'read') === MUST_RUN_ALONE) return MUST_RUN_ALONE;
    const last = (done - 1) * step;
    writeComparison(this.state, this.get(source + last), this.get(destination + last), size * 8);
    return done;
  }

  private scan(count: number): number {
    const { destination, step, whileEqual } = this;
    const reach = Math.min(count, this.inMemory(destination));
    const wanted = this.accumulator();
    const skips = !whileEqual && step === 1 && reach > SHORT;
    let passed = skips ? this.bytesBefore(wanted & 0xff, reach) : 0;
    while (passed < reach && (this.get(destination + passed * step) === wanted) === whileEqual) {
      passed++;
    }
    const done = Math.min(passed + 1, count);
    if (this.announce(destination, done, 'read') === MUST_RUN_ALONE) return MUST_RUN_ALONE;
    writeComparison(this.state, wanted, this.get(destination + (done - 1) * step), this.size * 8);
    return done;
  }

  /** How many of `length` bytes at the destination are sure to differ from `byte`. */
  private bytesBefore(byte: number, length: number): number {
    const { destination } = this;
    // `indexOf` takes no limit, so it serves only a scan that has none, as for a string's end.
    if (destination + length < this.memory.size) {
      return prefixWithout(this.view, destination, byte, length);
    }
    const found = this.buffer.indexOf(byte, destination);
    return found < 0 ? length : found - destination;
  }

  private input(count: number): number {
    const start = this.announce(this.destination, count, 'write');
    const data = this.bytes.subarray(start, start + count * this.size);
    this.ports.readString(this.port(), this.size, data);
    if (this.step < 0) reverseElements(data, this.size);
    return count;
  }

  private output(count: number): number {
    const start = this.announce(this.source, count, 'read');
    const data = this.bytes.subarray(start, start + count * this.size);
    const inOrder = this.step < 0 ? reverseElements(data.slice(), this.size) : data;
    this.ports.writeString(this.port(), this.size, inOrder);
    return count;
  }

  /** Gives the lowest address of the range, or `MUST_RUN_ALONE`. */
  private announce(first: number, count: number, kind: 'read' | 'write'): number {
    const lowest = this.step > 0 ? first : first + (count - 1) * this.step;
    const length = count * this.size;
    if (!this.alone) {
      const { memory } = this;
      const plain = memory.contains(lowest, length) && memory.guardsMet(lowest, length, kind) === 0;
      return plain ? lowest : MUST_RUN_ALONE;
    }
    // Going down past address 0 leads to the top of the address space.
    if (lowest < 0) this.memory.touch(-this.size >>> 0, this.size, kind, 'cpu');
    this.memory.touch(lowest, length, kind, 'cpu');
    return lowest;
  }

  /** How many elements from `first` on lie in memory. */
  private inMemory(first: number): number {
    if (!this.memory.contains(first, this.size)) return 0;
    const room = this.step > 0 ? this.memory.size - first : first + this.size;
    return Math.floor(room / this.size);
  }

  private beforeWrap(first: number): number {
    return Math.ceil((this.step > 0 ? WORD_SPACE - first : first + 1) / this.size);
  }

  private add(register: number, amount: number, mask: number): void {
    const value = this.state[register];
    this.state[register] = (value & ~mask) | ((value + amount) & mask);
  }

  private port(): number {
    return this.state[Reg.edx] & 0xffff;
  }

  private accumulator(): number {
    return this.narrow(this.state[Reg.eax]);
  }

  private narrow(value: number): number {
    const spare = 32 - this.size * 8;
    return (value << spare) >> spare;
  }

  private get(address: number): number {
    if (this.size === 1) return this.view.getInt8(address);
    return this.size === 2 ? this.view.getInt16(address, true) : this.view.getInt32(address, true);
  }

  private set(address: number, value: number): void {
    if (this.size === 1) this.view.setInt8(address, value);
    else if (this.size === 2) this.view.setInt16(address, value, true);
    else this.view.setInt32(address, value, true);
  }
}

function reverseElements(data: Uint8Array, size: Width): Uint8Array {
  data.reverse();
  for (let start = 0; start < data.length; start += size)
    data.subarray(start, start + size).reverse();
  return data;
}
