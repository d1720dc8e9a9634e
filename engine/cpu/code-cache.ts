import { Guard, type Memory, type MemoryAccess, PARAGRAPH_SHIFT } from '../pc/memory.ts';
import { hex } from '../text.ts';
import { decode, type Instruction } from './decoder.ts';
import { InstructionFault } from './fault.ts';
import { runsAlone } from './instructions/index.ts';
import { findRegion } from './region.ts';
import type { Translated, Translator } from './translator.ts';

/** Past either, everything is dropped and translated again as it is needed. */
const MOST_TRANSLATIONS = 20_000;
const MOST_INSTRUCTIONS = 200_000;

const PAGE_SHIFT = 10;

/** A way into a translation. */
export interface Entry {
  readonly run: Translated;
  readonly number: number;
}

interface Span {
  readonly start: number;
  end: number;
}

interface Translation {
  readonly run: Translated;
  readonly entries: readonly number[];
  /** The bytes that it was made from. */
  readonly spans: readonly Span[];
  readonly instructionCount: number;
}

/** Keeps translations until their bytes change. */
export class CodeCache {
  private readonly entries = new Map<number, Entry>();
  private readonly singles = new Map<number, Entry>();
  private readonly translations = new Set<Translation>();
  private readonly byPage = new Map<number, Set<Translation>>();
  /** Paragraphs of code that the guest has patched. Each patch then costs one instruction only. */
  private readonly patched = new Set<number>();
  private instructionCount = 0;

  /** No region includes an address where the processor has to `pause`. */
  constructor(
    private readonly memory: Memory,
    private readonly translator: Translator,
    private readonly pauses: (address: number) => boolean,
  ) {
    memory.guardedAccess.listen((access, guards) => {
      if (guards & Guard.code) this.overwritten(access);
    });
  }

  get size(): number {
    return this.translations.size;
  }

  /** The fastest way to run on from an address. */
  entryAt(address: number): Entry {
    return this.entries.get(address) ?? this.translateFrom(address);
  }

  /** The instruction at an address, to run alone. */
  singleAt(address: number): Entry {
    return this.singles.get(address) ?? this.translateSingle(address);
  }

  forget(address: number, length: number): void {
    this.drop(address, address + length);
    for (const paragraph of this.patched) {
      const start = paragraph << PARAGRAPH_SHIFT;
      if (start >= address && start < address + length) this.patched.delete(paragraph);
    }
  }

  clear(): void {
    for (const translation of this.translations) this.remove(translation);
    this.patched.clear();
  }

  private translateFrom(start: number): Entry {
    this.makeRoom();
    const first = this.fetchForRegion(start);
    if (!first || runsAlone(first)) {
      const single = this.singleAt(start);
      this.entries.set(start, single);
      return single;
    }
    const region = findRegion(start, (address) => this.fetchForRegion(address));
    const run = this.translator.region(region);
    this.add(run, region.entries, region.instructions);
    region.entries.forEach((address, index) => {
      if (!this.entries.has(address)) this.entries.set(address, { run, number: index + 1 });
    });
    return this.entryAt(start);
  }

  private fetchForRegion(address: number): Instruction | undefined {
    if (address >= this.memory.size || this.pauses(address)) return undefined;
    const instruction = decode(this.memory.bytes, address);
    if (!instruction) return undefined;
    const isPatched = [address, instruction.next - 1].some((end) =>
      this.patched.has(end >>> PARAGRAPH_SHIFT),
    );
    return isPatched ? undefined : instruction;
  }

  private translateSingle(address: number): Entry {
    const { bytes, size } = this.memory;
    const instruction = address < size ? decode(bytes, address) : undefined;
    if (!instruction) {
      const outside = Math.max(address, size);
      const message = `execution of address ${hex(outside, 8)}h, which is outside memory`;
      throw new InstructionFault({ kind: 'memory', message, address: outside });
    }
    this.makeRoom();
    const entry = { run: this.translator.single(instruction), number: 0 };
    this.add(entry.run, [address], [instruction]);
    this.singles.set(address, entry);
    return entry;
  }

  private makeRoom(): void {
    if (this.size >= MOST_TRANSLATIONS || this.instructionCount >= MOST_INSTRUCTIONS) this.clear();
  }

  private add(run: Translated, entries: readonly number[], source: readonly Instruction[]): void {
    const translation = { run, entries, spans: spansOf(source), instructionCount: source.length };
    this.translations.add(translation);
    this.instructionCount += source.length;
    this.guard(translation, true);
    for (const page of pagesOf(translation.spans)) {
      this.byPage.set(page, (this.byPage.get(page) ?? new Set<Translation>()).add(translation));
    }
  }

  private remove(translation: Translation): void {
    this.translations.delete(translation);
    this.instructionCount -= translation.instructionCount;
    this.guard(translation, false);
    for (const page of pagesOf(translation.spans)) {
      const others = this.byPage.get(page);
      others?.delete(translation);
      if (others?.size === 0) this.byPage.delete(page);
    }
    for (const map of [this.entries, this.singles]) {
      for (const address of translation.entries) {
        if (map.get(address)?.run === translation.run) map.delete(address);
      }
    }
  }

  private overwritten({ address, length, agent }: MemoryAccess): void {
    const changedCode = this.drop(address, address + length);
    if (changedCode && agent === 'cpu') this.patched.add(address >>> PARAGRAPH_SHIFT);
  }

  /** Says whether any translation was made from these bytes. */
  private drop(start: number, end: number): boolean {
    const stale = this.near([{ start, end }]).filter(({ spans }) =>
      spans.some((span) => span.start < end && start < span.end),
    );
    for (const translation of stale) this.remove(translation);
    // Their paragraphs may be shared with translations that stay.
    for (const neighbour of this.near(stale.flatMap(({ spans }) => spans))) {
      this.guard(neighbour, true);
    }
    return stale.length > 0;
  }

  private near(spans: readonly Span[]): Translation[] {
    const found = new Set<Translation>();
    for (const page of pagesOf(spans)) this.byPage.get(page)?.forEach((each) => found.add(each));
    return [...found];
  }

  private guard({ spans }: Translation, on: boolean): void {
    for (const { start, end } of spans) this.memory.setGuard(Guard.code, start, end - start, on);
  }
}

function spansOf(instructions: readonly Instruction[]): Span[] {
  const spans: Span[] = [];
  for (const { address, next } of instructions) {
    const last = spans.at(-1);
    if (last && address <= last.end) last.end = Math.max(last.end, next);
    else spans.push({ start: address, end: next });
  }
  return spans;
}

function pagesOf(spans: readonly Span[]): Set<number> {
  const pages = new Set<number>();
  for (const { start, end } of spans) {
    for (let page = start >>> PAGE_SHIFT; page * 2 ** PAGE_SHIFT < end; page++) pages.add(page);
  }
  return pages;
}
