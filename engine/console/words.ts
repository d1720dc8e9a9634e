import { UsageError } from '../errors.ts';

/** Splits a command's arguments at spaces. Double quotes keep spaces in a word. */
export function splitWords(args: string): string[] {
  const words = args.match(/(?:"[^"]*"?|[^\s"])+/g) ?? [];
  return words.map((word) => word.replaceAll('"', ''));
}

/** The same, for a command that takes from `fewest` to `most` words. */
export function takeWords(args: string, fewest: number, most = fewest): string[] {
  const words = splitWords(args);
  if (words.length < fewest) throw new UsageError('Something is missing from this command.');
  if (words.length > most) throw new UsageError(`"${words[most]}" was not expected here.`);
  return words;
}

/** The words of a command, taken from the front. */
export class Words {
  constructor(private readonly rest: string[]) {}

  get atEnd(): boolean {
    return this.rest.length === 0;
  }

  next(): string | undefined {
    return this.rest.shift();
  }

  word(what: string): string {
    const word = this.next();
    if (word === undefined) throw new UsageError(`Give ${what}.`);
    return word;
  }

  /** Takes the next word if it is one of these. */
  accept(...choices: string[]): boolean {
    const found = choices.includes(this.rest.at(0)?.toUpperCase() ?? '');
    if (found) this.next();
    return found;
  }

  optionalNumber(what: string, least: number, most = Infinity): number | undefined {
    return /^[-\d]/.test(this.rest.at(0) ?? '') ? this.number(what, least, most) : undefined;
  }

  number(what: string, least: number, most = Infinity): number {
    const word = this.word(what);
    const digits = /^(?:0x)([\da-f]+)$|^([\da-f]+)h$/i.exec(word);
    const value = Number(digits ? `0x${digits[1] ?? digits[2]}` : word.replace(/,(?=\d{3})/g, ''));
    if (word !== '' && Number.isSafeInteger(value) && value >= least && value <= most) return value;
    const range = most === Infinity ? `${least} up` : `${least} to ${most}`;
    throw new UsageError(`For ${what}, "${word}" will not do: give a whole number from ${range}.`);
  }

  requireEnd(): void {
    if (!this.atEnd) throw new UsageError(`"${this.rest[0]}" was not expected here.`);
  }
}
