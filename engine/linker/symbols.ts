// Decides what each name means, by the gABI's rules for global, weak and COMMON symbols.
import type { ModuleSymbol, Place } from '../kernel/modules/module-format.ts';
import { Binding, SymbolType } from './elf-format.ts';
import type { Image } from './image.ts';
import type { ObjectFile, ObjectSymbol } from './object-file.ts';
import type { Problems } from './problems.ts';

export type Target =
  | { readonly kind: 'place'; readonly place: Place }
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'import' | 'absent weak' | 'discarded' };

const Strength = { weak: 0, common: 1, strong: 2 } as const;
/** Labels that compilers make for themselves. */
const INTERNAL_NAME = /^(\.L|\.\.@|$)/;

function strengthOf({ section, binding }: ObjectSymbol): number {
  if (section === 'common') return Strength.common;
  return binding === Binding.weak ? Strength.weak : Strength.strong;
}

export class Symbols {
  /** The definition that won, for each name that is not local. */
  readonly globals = new Map<string, ObjectSymbol>();
  private readonly all: readonly ObjectSymbol[];
  private readonly commons = new Map<ObjectSymbol, Place>();
  /** Names that some object cannot do without. */
  private readonly required = new Set<string>();

  constructor(
    objects: readonly ObjectFile[],
    private readonly image: Image,
    private readonly problems: Problems,
  ) {
    this.all = objects.flatMap(({ symbols }) => symbols);
    for (const symbol of this.all) if (symbol.binding !== Binding.local) this.enter(symbol);
    for (const symbol of this.globals.values()) {
      if (symbol.section !== 'common') continue;
      const what = `${symbol.name} of ${symbol.origin}`;
      this.commons.set(symbol, image.reserve('data', symbol.size, symbol.value, what));
    }
  }

  targetOf(used: ObjectSymbol): Target {
    const symbol = this.definitionOf(used);
    const { section, binding, value, name } = symbol;
    if (section === 'absolute') return { kind: 'number', value };
    if (section === 'undefined') {
      // Symbol 0 stands for no symbol.
      if (binding === Binding.local) return { kind: 'number', value: 0 };
      return { kind: this.required.has(name) ? 'import' : 'absent weak' };
    }
    const place = this.placeOf(symbol);
    return place ? { kind: 'place', place } : { kind: 'discarded' };
  }

  /** Where the global of that name is, if it is in the module. */
  find(name: string): Place | undefined {
    const symbol = this.globals.get(name);
    const place = symbol && this.placeOf(symbol);
    return place && this.image.holds(place) ? place : undefined;
  }

  /** Every named thing in the module, static ones too, by address. */
  named(): (ModuleSymbol & { readonly symbol: ObjectSymbol })[] {
    // A weak function that lost is still among the code.
    const others = this.all.filter(({ binding }) => binding !== Binding.global);
    return [...new Set([...this.globals.values(), ...others])]
      .filter(({ type, name }) => type !== SymbolType.section && !INTERNAL_NAME.test(name))
      .flatMap((symbol) => {
        const place = this.placeOf(symbol);
        return place && this.image.holds(place) ? [{ ...place, name: symbol.name, symbol }] : [];
      })
      .sort((a, b) => a.offset - b.offset);
  }

  private definitionOf(symbol: ObjectSymbol): ObjectSymbol {
    return symbol.binding === Binding.local ? symbol : (this.globals.get(symbol.name) ?? symbol);
  }

  private placeOf(symbol: ObjectSymbol): Place | undefined {
    if (typeof symbol.section === 'string') return this.commons.get(symbol);
    const start = this.image.placed.get(symbol.section)?.place;
    return start && { ...start, offset: (start.offset + symbol.value) >>> 0 };
  }

  private enter(symbol: ObjectSymbol): void {
    const { name, section, binding } = symbol;
    if (section === 'undefined') {
      if (binding !== Binding.weak) this.required.add(name);
      return;
    }
    if (typeof section === 'object' && !this.image.placed.has(section)) return;
    const earlier = this.globals.get(name);
    this.globals.set(name, earlier ? this.choose(earlier, symbol) : symbol);
  }

  private choose(earlier: ObjectSymbol, later: ObjectSymbol): ObjectSymbol {
    const strength = strengthOf(earlier);
    if (strength !== strengthOf(later)) return strength > strengthOf(later) ? earlier : later;
    if (strength === Strength.common) {
      const size = Math.max(earlier.size, later.size);
      return { ...earlier, size, value: Math.max(earlier.value, later.value) };
    }
    const sameNumber =
      earlier.section === 'absolute' &&
      later.section === 'absolute' &&
      earlier.value === later.value;
    if (strength === Strength.strong && !sameNumber) {
      this.problems.error(
        `${later.name} is defined in both ${earlier.origin} and ${later.origin}. Make one static or extern, or rename it.`,
      );
    }
    return earlier;
  }
}
