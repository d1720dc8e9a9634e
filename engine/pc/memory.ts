import { Signal } from '../signal.ts';
import { hex } from '../text.ts';

export const MEGABYTE = 1024 * 1024;

/** Guards are kept for each 16-byte paragraph. */
export const PARAGRAPH_SHIFT = 4;

/** Reasons to look closer at accesses to a paragraph. Each has one owner, who checks exact bounds. */
export const Guard = {
  /** The CPU has translated these bytes. */
  code: 1,
  /** The verifier: nobody should touch these bytes. */
  poison: 2,
  /** The debugger has a watchpoint here. */
  watch: 4,
} as const;

/** `host` is TypeScript: the kernel, a built-in driver or the debugger. */
export type Agent = 'cpu' | 'dma' | 'host';

export interface MemoryAccess {
  readonly address: number;
  readonly length: number;
  readonly kind: 'read' | 'write';
  readonly agent: Agent;
}

export class MemoryFault extends Error {
  constructor(
    readonly address: number,
    readonly kind: 'read' | 'write',
  ) {
    super(`${kind} of address ${hex(address, 8)}h, which is outside memory`);
  }
}

/** Physical memory. Without paging, logical and physical addresses are the same. */
export class Memory {
  /** Going to these directly skips guards: for the CPU's fast path and for looking unnoticed. */
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly guards: Uint8Array;
  /** Told of an access that touches a guarded paragraph, with the guards met, before it happens. */
  readonly guardedAccess = new Signal<[MemoryAccess, number]>();
  /** Told of every bus-master transfer. */
  readonly dmaAccess = new Signal<[MemoryAccess]>();

  constructor(readonly size: number) {
    this.bytes = new Uint8Array(size);
    this.view = new DataView(this.bytes.buffer);
    this.guards = new Uint8Array(size >>> PARAGRAPH_SHIFT);
  }

  contains(address: number, length: number): boolean {
    return address >= 0 && length >= 0 && address + length <= this.size;
  }

  /** Every access but the CPU's fast path announces itself here. */
  touch(address: number, length: number, kind: 'read' | 'write', agent: Agent = 'host'): void {
    if (!this.contains(address, length)) throw new MemoryFault(Math.max(address, this.size), kind);
    if (length === 0) return;
    if (agent === 'dma') this.dmaAccess.emit({ address, length, kind, agent });
    const last = (address + length - 1) >>> PARAGRAPH_SHIFT;
    let met = 0;
    for (let i = address >>> PARAGRAPH_SHIFT; i <= last; i++) met |= this.guards[i];
    if (met !== 0) this.guardedAccess.emit({ address, length, kind, agent }, met);
  }

  /** Sets or clears a guard on every paragraph that the range touches. */
  setGuard(guard: number, address: number, length: number, on: boolean): void {
    if (length === 0) return;
    const last = (address + length - 1) >>> PARAGRAPH_SHIFT;
    for (let i = address >>> PARAGRAPH_SHIFT; i <= last; i++) {
      this.guards[i] = on ? this.guards[i] | guard : this.guards[i] & ~guard;
    }
  }

  /** A live view of the range, to be read now. */
  read(address: number, length: number, agent: Agent = 'host'): Uint8Array {
    this.touch(address, length, 'read', agent);
    return this.bytes.subarray(address, address + length);
  }

  /** A live view of the range, to be filled now. */
  writable(address: number, length: number, agent: Agent = 'host'): Uint8Array {
    this.touch(address, length, 'write', agent);
    return this.bytes.subarray(address, address + length);
  }

  write(address: number, data: Uint8Array, agent: Agent = 'host'): void {
    this.writable(address, data.length, agent).set(data);
  }

  readU8(address: number): number {
    this.touch(address, 1, 'read');
    return this.bytes[address];
  }

  readU16(address: number): number {
    this.touch(address, 2, 'read');
    return this.view.getUint16(address, true);
  }

  readU32(address: number): number {
    this.touch(address, 4, 'read');
    return this.view.getUint32(address, true);
  }

  writeU8(address: number, value: number): void {
    this.touch(address, 1, 'write');
    this.bytes[address] = value;
  }

  writeU16(address: number, value: number): void {
    this.touch(address, 2, 'write');
    this.view.setUint16(address, value, true);
  }

  writeU32(address: number, value: number): void {
    this.touch(address, 4, 'write');
    this.view.setUint32(address, value, true);
  }
}
