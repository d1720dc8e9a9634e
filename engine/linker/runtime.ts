// Takes from the SDK's run-time library what the compiler has called behind the programmer's back.
import { Binding } from './elf-format.ts';
import type { ObjectFile, ObjectSection, ObjectSymbol } from './object-file.ts';

/** The library, less the sections that nothing needs. A name that is `imported` is not taken. */
export function neededPartOf(
  library: ObjectFile,
  objects: readonly ObjectFile[],
  imported: readonly string[],
): ObjectFile {
  const globals = objects.flatMap(({ symbols }) => symbols.filter(isGlobal));
  const wanted = new Set(globals.map(({ name }) => name));
  for (const { name, section } of globals) if (section !== 'undefined') wanted.delete(name);
  for (const name of imported) wanted.delete(name);

  const needed = new Set<ObjectSection>();
  const keep = ({ section }: ObjectSymbol): void => {
    if (typeof section === 'string' || needed.has(section)) return;
    needed.add(section);
    for (const { symbol } of section.relocations) keep(symbol);
  };
  library.symbols.filter((symbol) => isGlobal(symbol) && wanted.has(symbol.name)).forEach(keep);
  return { ...library, sections: [...needed] };
}

function isGlobal({ binding }: ObjectSymbol): boolean {
  return binding !== Binding.local;
}
