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
