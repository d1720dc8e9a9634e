import { stringify } from 'csv-stringify/sync';

export type Cell = string | number | boolean | null | undefined;

/** Tells a spreadsheet that the file is UTF-8. */
export const BYTE_ORDER_MARK = '\ufeff';

/** One record. A cell that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvLine(cells: readonly Cell[]): string {
  return stringify([cells.map(asText)], { record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ });
}

function asText(cell: Cell): string {
  const text = String(cell ?? '');
  // Spreadsheets skip leading blanks, and take the full-width signs as well.
  const isFormula = typeof cell === 'string' && /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text);
  return isFormula ? `'${text}` : text;
}
