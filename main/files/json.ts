/** A JSON array with one element a line, in pieces, so that its size does not matter. */
export function* jsonArray(elements: Iterable<unknown>): Iterable<string> {
  let before = '[\n';
  for (const element of elements) {
    yield `${before}  ${inertJson(element)}`;
    before = ',\n';
  }
  yield before === '[\n' ? '[]\n' : '\n]\n';
}

/** JSON in which no character means anything to a terminal. */
export function inertJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, undefined, indent).replace(
    /[\x7f-\x9f\u2028\u2029\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
