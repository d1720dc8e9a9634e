// Finds the three routines by which NetWare enters a module.
import type { ModuleContents } from '../kernel/modules/module-format.ts';
import type { Image } from './image.ts';
import type { Problems } from './problems.ts';
import type { Symbols } from './symbols.ts';

type Entry = 'start' | 'check' | 'unload';
export type EntryNames = Partial<Record<Entry, string>>;

/** In order of preference. Letter case and underscores do not count. */
const CONVENTIONAL_NAMES: Readonly<Record<Entry, readonly string[]>> = {
  start: ['DriverStart', 'DriverInitialize', 'DriverInit', 'ModuleStart', 'Start'],
  check: ['DriverCheck', 'ModuleCheck', 'Check'],
  unload: ['DriverUnload', 'DriverRemove', 'DriverExit', 'ModuleUnload', 'Unload'],
};

const folded = (name: string): string => name.replaceAll('_', '').toLowerCase();

const howToExpose = (name: string): string =>
  `It must not be static; in NASM it needs "global ${name}" and "section .text".`;

/** The names that were given, and conventional ones for the rest. */
export function nameEntries(given: EntryNames, symbols: Symbols): EntryNames {
  const functions = [...symbols.globals.keys()].filter(
    (name) => symbols.find(name)?.section === 'code',
  );
  const nameOf = (entry: Entry): string | undefined =>
    given[entry] ??
    CONVENTIONAL_NAMES[entry]
      .flatMap((usual) => functions.filter((name) => folded(name) === folded(usual)))
      .at(0);
  return { start: nameOf('start'), check: nameOf('check'), unload: nameOf('unload') };
}

export function placeEntries(
  names: EntryNames,
  image: Image,
  symbols: Symbols,
  problems: Problems,
): Pick<ModuleContents, Entry> {
  const offsetOf = (entry: Entry): number | undefined => {
    const name = names[entry];
    if (name === undefined) return undefined;
    const place = symbols.find(name);
    if (place?.section === 'code' && place.offset < image.bytes.code.length) return place.offset;
    problems.error(
      `The ${entry} entry ${name} is no global function of these objects. ${howToExpose(name)}`,
    );
    return undefined;
  };
  const missing = (entry: Entry): string =>
    `There is no ${entry} entry. Define a global function ${CONVENTIONAL_NAMES[entry][0]}, or name another with --${entry}. ${howToExpose(CONVENTIONAL_NAMES[entry][0])}`;
  if (names.start === undefined) problems.error(missing('start'));
  if (names.unload === undefined) problems.warn(missing('unload'));
  const start = offsetOf('start') ?? 0;
  const check = offsetOf('check');
  const unload = offsetOf('unload');
  // In the file, a check entry of 0 and an unload entry equal to the start entry mean "none".
  return {
    start,
    check: check === 0 ? image.addJumpTo(check) : check,
    unload: unload === start ? image.addJumpTo(unload) : (unload ?? start),
  };
}
