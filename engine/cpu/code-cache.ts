import { Guard, type Memory, type MemoryAccess, PARAGRAPH_SHIFT } from '../pc/memory.ts';
import type { Instruction } from './decoder.ts';
import { type Entry, EntryTable } from './entry-table.ts';
import { InstructionFault } from './fault.ts';
import { fetchInstruction } from './fetch.ts';
import { runsAlone } from './instructions/index.ts';
import { findRegion, LARGEST_REGION } from './region.ts';
import type { Translated, Translator } from './translator.ts';

/** Past either, everything is dropped and translated again as it is needed. */
const MOST_TRANSLATIONS = 20_000;
const MOST_INSTRUCTIONS = 200_000;

/** This many trips between two regions cost about as much as compiling them again, as one. */
const ARRIVALS_BEFORE_JOINING = 500_000;

const PAGE_SHIFT = 10;

interface Span {
  readonly start: number;
  end: number;
}

interface Code {
  readonly run: Translated;
  /** Where the search for its instructions began. */
  readonly starts: readonly number[];
  readonly entries: readonly number[];
}

interface Translation extends Code {
  /** The bytes that it was made from. */
  readonly spans: readonly Span[];
  readonly instructionCount: number;
}

/** Keeps translations until their bytes change. */
export class CodeCache {
  /** How many functions have been compiled since power-on. */
  compiled = 0;
  private readonly entries = new EntryTable();
  private readonly singles = new EntryTable();
  private readonly translations = new Map<Translated, Translation>();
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

  /** The region to go on in after leaving another, if it is translated already. */
  regionAfter(from: Entry, address: number): Entry | undefined {
    const entry = this.entries.get(address);
    if (!entry || entry.number === 0) return undefined;
    if (++entry.arrivals < ARRIVALS_BEFORE_JOINING) return entry;
    entry.arrivals = 0;
    this.join(from, entry);
    return undefined;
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
    for (const translation of this.translations.values()) this.remove(translation);
    this.patched.clear();
  }

  private translateFrom(start: number): Entry {
    this.makeRoom();
    const first = this.fetchForRegion(start);
    if (!first || runsAlone(first)) return this.entries.offer(this.singleAt(start));
    this.translateRegion([start]);
    return this.entryAt(start);
  }

  private translateRegion(starts: readonly number[]): void {
    const region = findRegion(starts, (address) => this.fetchForRegion(address));
    const run = this.translator.region(region);
    this.add({ run, starts, entries: region.entries }, region.instructions);
    region.entries.forEach((address, index) => {
      this.entries.offer({ address, run, number: index + 1, arrivals: 0 });
    });
  }

  /** Where a pointer or a jump table leads shows only when the code runs. */
  private join(from: Entry, to: Entry): void {
    const parts = [...new Set([from.run, to.run])].flatMap(
      (run) => this.translations.get(run) ?? [],
    );
    if (parts.reduce((sum, part) => sum + part.instructionCount, 0) >= LARGEST_REGION) return;
    this.discard(parts);
    this.translateRegion([...new Set([...parts.flatMap(({ starts }) => starts), to.address])]);
  }

  private fetchForRegion(address: number): Instruction | undefined {
    if (this.pauses(address)) return undefined;
    const instruction = fetchInstruction(this.memory.bytes, address);
    if ('message' in instruction) return undefined;
    const isPatched = [address, instruction.next - 1].some((end) =>
      this.patched.has(end >>> PARAGRAPH_SHIFT),
    );
    return isPatched ? undefined : instruction;
  }

  private translateSingle(address: number): Entry {
    const instruction = fetchInstruction(this.memory.bytes, address);
    if ('message' in instruction) throw new InstructionFault(instruction);
    this.makeRoom();
    const run = this.translator.single(instruction);
    this.add({ run, starts: [address], entries: [address] }, [instruction]);
    return this.singles.offer({ address, run, number: 0, arrivals: 0 });
  }

  private makeRoom(): void {
    if (this.size >= MOST_TRANSLATIONS || this.instructionCount >= MOST_INSTRUCTIONS) this.clear();
  }

  private add(code: Code, source: readonly Instruction[]): void {
    const translation = { ...code, spans: spansOf(source), instructionCount: source.length };
    this.translations.set(translation.run, translation);
    this.instructionCount += source.length;
    this.compiled++;
    this.guard(translation, true);
    for (const page of pagesOf(translation.spans)) {
      this.byPage.set(page, (this.byPage.get(page) ?? new Set<Translation>()).add(translation));
    }
  }

  private remove(translation: Translation): void {
    this.translations.delete(translation.run);
    this.instructionCount -= translation.instructionCount;
    this.guard(translation, false);
    for (const page of pagesOf(translation.spans)) {
      const others = this.byPage.get(page);
      others?.delete(translation);
      if (others?.size === 0) this.byPage.delete(page);
    }
    for (const address of translation.entries) {
      this.entries.withdraw(address, translation.run);
      this.singles.withdraw(address, translation.run);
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
    this.discard(stale);
    return stale.length > 0;
  }

  private discard(translations: readonly Translation[]): void {
    for (const translation of translations) this.remove(translation);
    // Their paragraphs may be shared with translations that stay.
    for (const neighbour of this.near(translations.flatMap(({ spans }) => spans))) {
      this.guard(neighbour, true);
    }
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
