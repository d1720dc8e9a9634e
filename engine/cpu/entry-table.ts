import type { Translated } from './translator.ts';

const RECENT_COUNT = 1024;

/** A way into a translation. */
export interface Entry {
  readonly address: number;
  readonly run: Translated;
  /** 0 for an instruction that runs alone. */
  readonly number: number;
  /** How often another region has led here. */
  arrivals: number;
}

/** Entries by address. Every jump between translations looks here, and a `Map` alone is slow. */
export class EntryTable {
  private readonly all = new Map<number, Entry>();
  private readonly recent = new Array<Entry | undefined>(RECENT_COUNT).fill(undefined);

  get(address: number): Entry | undefined {
    const slot = address & (RECENT_COUNT - 1);
    const recent = this.recent[slot];
    if (recent?.address === address) return recent;
    const entry = this.all.get(address);
    if (entry) this.recent[slot] = entry;
    return entry;
  }

  /** An entry that is there already stays, since V8 may have optimised its function. */
  offer(entry: Entry): Entry {
    const earlier = this.get(entry.address);
    if (!earlier) this.all.set(entry.address, entry);
    return earlier ?? entry;
  }

  withdraw(address: number, run: Translated): void {
    if (this.get(address)?.run !== run) return;
    this.all.delete(address);
    this.recent[address & (RECENT_COUNT - 1)] = undefined;
  }
}
