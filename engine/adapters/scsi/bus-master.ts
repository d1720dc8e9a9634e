import type { Memory } from '../../pc/memory.ts';
import { DataPhase, type Direction, type Extent } from './data-phase.ts';

/** A board's reach into memory. What is not all there, it refuses. */
export class BusMaster {
  /** Past `addressLimit` the board's address counter wraps to 0. */
  constructor(
    private readonly memory: Memory,
    private readonly addressLimit: number,
  ) {}

  reaches(address: number, length: number): boolean {
    return this.open([{ address, length }], 'none') !== undefined;
  }

  open(extents: readonly Extent[], direction: Direction): DataPhase | undefined {
    const parts = extents.flatMap((extent) => this.wrap(extent)).filter(({ length }) => length > 0);
    const isThere = parts.every(({ address, length }) => this.memory.contains(address, length));
    return isThere ? new DataPhase(this.memory, parts, direction) : undefined;
  }

  /** A copy. */
  read(address: number, length: number): Buffer | undefined {
    const bytes = this.open([{ address, length }], 'out')?.receive(length);
    return bytes && Buffer.from(bytes);
  }

  write(address: number, data: Uint8Array): boolean {
    const phase = this.open([{ address, length: data.length }], 'in');
    phase?.send(data);
    return phase !== undefined;
  }

  private wrap(extent: Extent): Extent[] {
    const address = extent.address % this.addressLimit;
    const length = Math.min(extent.length, this.addressLimit - address);
    return [
      { address, length },
      { address: 0, length: extent.length - length },
    ];
  }
}
