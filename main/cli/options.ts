// Options and value parsers that several commands share.
import { InvalidArgumentError, Option } from 'commander';

export const OS_VERSIONS = ['3.11', '3.12', '4.11'] as const;

/** For `.addHelpText('after', ...)`. */
export function examples(...lines: string[]): string {
  const heading = lines.length > 1 ? 'Examples' : 'Example';
  return `\n${heading}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** For an option that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Like commander's `choices`, in any letter case. */
export function choice(flags: string, description: string, values: readonly string[]): Option {
  return new Option(flags, description).choices(values).argParser(oneOf(values));
}

export function oneOf<T extends string>(values: readonly T[]): (text: string) => T {
  return (text) => {
    const found = values.find((value) => value.toLowerCase() === text.toLowerCase());
    if (found === undefined) throw new InvalidArgumentError(`Choose from ${values.join(', ')}.`);
    return found;
  };
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most) {
      throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
    }
    return Number(text);
  };
}

export const osOption = (): Option => choice('--os <version>', 'NetWare version', OS_VERSIONS);

export const traceOption = (): Option =>
  new Option('--trace <file>', 'write a JSON line for each support routine call');
