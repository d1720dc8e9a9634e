import type { Memory } from '../pc/memory.ts';
import type { PortBus, Width } from '../pc/ports.ts';
import { equalPrefix, everyByte, prefixWithout } from './byte-search.ts';

type Kind = 'read' | 'write';

/** Below this many elements, a loop is quicker than a call into the runtime. */
const SHORT = 16;

/**
 * The bulk work of string instructions with a REP prefix. Registers and flags are their caller's.
 * A string is its first address, a count above 0, and a step: the size of an element, negative
 * when DF is set. All are signed 32-bit integers, which V8 passes and computes with most cheaply.
 */
export class RepeatedStrings {
  private readonly bytes: Uint8Array;
  /** The same memory. A Buffer's `indexOf` is the C library's, and far quicker. */
  private readonly buffer: Buffer;
  private readonly view: DataView;

  constructor(
    private readonly memory: Memory,
    private readonly ports: PortBus,
  ) {
    this.bytes = memory.bytes;
    this.buffer = Buffer.from(memory.bytes.buffer);
    this.view = memory.view;
  }

  /** Whether all of the string is in memory, and meets no guard. */
  isPlain(first: number, count: number, step: number, kind: Kind): boolean {
    const lowest = lowestOf(first, count, step);
    const length = count * sizeOf(step);
    const { memory } = this;
    return memory.contains(lowest, length) && memory.guardsMet(lowest, length, kind) === 0;
  }

  announce(first: number, count: number, step: number, kind: Kind): void {
    const lowest = lowestOf(first >>> 0, count, step);
    // Going down past address 0 leads to the top of the address space.
    if (lowest < 0) this.memory.touch(step >>> 0, -step, kind, 'cpu');
    this.memory.touch(lowest, count * sizeOf(step), kind, 'cpu');
  }

  move(source: number, destination: number, count: number, step: number): void {
    const size = sizeOf(step);
    const lead = step > 0 ? destination - source : source - destination;
    const readsOwnOutput = lead > 0 && lead < count * size;
    if (count < SHORT || readsOwnOutput) {
      for (let offset = 0; offset !== count * step; offset += step) {
        write(this.view, destination + offset, size, read(this.view, source + offset, size));
      }
    } else {
      const from = lowestOf(source, count, step);
      this.bytes.copyWithin(from + destination - source, from, from + count * size);
    }
  }

  /** `value` is sign-extended. */
  store(value: number, destination: number, count: number, step: number): void {
    const { bytes, view } = this;
    const size = sizeOf(step);
    const start = lowestOf(destination, count, step);
    const end = start + count * size;
    if (count >= SHORT && value === everyByte(value) >> (32 - size * 8)) {
      bytes.fill(value, start, end);
      return;
    }
    const seeded = Math.min(count, SHORT) * size;
    for (let offset = 0; offset < seeded; offset += size) write(view, start + offset, size, value);
    for (let filled = seeded; start + filled < end; filled *= 2) {
      bytes.copyWithin(start + filled, start, Math.min(start + filled, end - filled));
    }
  }

  /** How many elements CMPS would take. Only the last of them can lie outside memory. */
  compare(
    source: number,
    destination: number,
    count: number,
    step: number,
    whileEqual: boolean,
  ): number {
    const { view } = this;
    const size = sizeOf(step);
    const reach = Math.min(count, this.inMemory(source, step), this.inMemory(destination, step));
    let passed = 0;
    if (whileEqual && step > 0) {
      passed = elementsIn(equalPrefix(view, source, destination, reach * size), size);
    } else {
      for (let offset = 0; passed < reach; passed++, offset += step) {
        const equal = read(view, source + offset, size) === read(view, destination + offset, size);
        if (equal !== whileEqual) break;
      }
    }
    return Math.min(passed + 1, count);
  }

  /** The same for SCAS. `value` is sign-extended. */
  scan(
    value: number,
    destination: number,
    count: number,
    step: number,
    whileEqual: boolean,
  ): number {
    const size = sizeOf(step);
    const reach = Math.min(count, this.inMemory(destination, step));
    const skips = !whileEqual && step === 1 && reach > SHORT;
    let passed = skips ? this.bytesBefore(value & 0xff, destination, reach) : 0;
    for (; passed < reach; passed++) {
      if ((read(this.view, destination + passed * step, size) === value) !== whileEqual) break;
    }
    return Math.min(passed + 1, count);
  }

  input(port: number, destination: number, count: number, step: number): void {
    const size = sizeOf(step);
    const data = this.bytesOf(destination, count, step);
    this.ports.readString(port, size, data);
    if (step < 0) reverseElements(data, size);
  }

  output(source: number, port: number, count: number, step: number): void {
    const size = sizeOf(step);
    const data = this.bytesOf(source, count, step);
    this.ports.writeString(port, size, step < 0 ? reverseElements(data.slice(), size) : data);
  }

  private bytesOf(first: number, count: number, step: number): Uint8Array {
    const start = lowestOf(first, count, step);
    return this.bytes.subarray(start, start + count * sizeOf(step));
  }

  /** How many of `length` bytes are sure to differ from `byte`. */
  private bytesBefore(byte: number, start: number, length: number): number {
    // `indexOf` takes no limit, so it serves only a scan that has none, as for a string's end.
    if (start + length < this.memory.size) return prefixWithout(this.view, start, byte, length);
    const found = this.buffer.indexOf(byte, start);
    return found < 0 ? length : found - start;
  }

  /** How many elements from `first` on lie in memory. */
  private inMemory(first: number, step: number): number {
    const size = sizeOf(step);
    if (!this.memory.contains(first, size)) return 0;
    return elementsIn(step > 0 ? this.memory.size - first : first + size, size);
  }
}

function sizeOf(step: number): Width {
  return (step > 0 ? step : -step) as Width;
}

function lowestOf(first: number, count: number, step: number): number {
  return step > 0 ? first : first + (count - 1) * step;
}

/** For sizes of 1, 2 and 4, the shift divides. */
function elementsIn(bytes: number, size: number): number {
  return bytes >> (size >> 1);
}

function read(view: DataView, address: number, size: number): number {
  if (size === 1) return view.getInt8(address);
  return size === 2 ? view.getInt16(address, true) : view.getInt32(address, true);
}

function write(view: DataView, address: number, size: number, value: number): void {
  if (size === 1) view.setInt8(address, value);
  else if (size === 2) view.setInt16(address, value, true);
  else view.setInt32(address, value, true);
}

function reverseElements(data: Uint8Array, size: Width): Uint8Array {
  data.reverse();
  for (let start = 0; start < data.length; start += size) {
    data.subarray(start, start + size).reverse();
  }
  return data;
}
