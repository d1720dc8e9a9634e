import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FolderNames, portableName } from '../../main/files/host-names.ts';

const awkward = fc.constantFrom(
  ...'./\\: aA\0\x1b\u202eéÉßİ😀\ud800',
  'e\u0301',
  'CON',
  'nul',
  ' (2)',
);
const anyName = fc.oneof(
  fc.array(awkward, { maxLength: 4 }).map((parts) => parts.join('')),
  fc.string({ unit: 'binary', maxLength: 300, size: 'max' }),
);

describe('names on the host', () => {
  it.each([
    ['README.TXT', 'README.TXT'],
    ['Résumé 1996.doc', 'Résumé 1996.doc'],
    ['.profile', '.profile'],
    ['..', '__'],
    ['.', '_'],
    ['', '_'],
    ['../../etc', '.._.._etc'],
    ['A\\B:C', 'A_B_C'],
    ['BELL\x07\x1b[2J', 'BELL__[2J'],
    ['CON', '_CON'],
    ['lpt1.txt', '_lpt1.txt'],
    ['CONSOLE.LOG', 'CONSOLE.LOG'],
    ['NOTE. ', 'NOTE__'],
    [`${'é'.repeat(200)}.txt`, `${'é'.repeat(125)}.txt`],
  ])('spells %j as %j', (name, expected) => {
    expect(portableName(name)).toBe(expected);
  });

  it('numbers names that a host could take for one another', () => {
    const names = ['a.txt', 'A.TXT', 'é', 'e\u0301', 'X?', 'X_', 'a (2).txt'];
    expect(new FolderNames().claimAll(names)).toEqual([
      'a.txt',
      'A (3).TXT',
      'é',
      'e\u0301 (2)',
      'X_ (2)',
      'X_',
      'a (2).txt',
    ]);
  });

  it('gives any names distinct ones that stay inside the folder', () => {
    fc.assert(
      fc.property(fc.array(anyName, { maxLength: 20 }), (names) => {
        const given = new FolderNames().claimAll(names);
        const folded = given.map((name) => name.normalize('NFC').toLowerCase());
        expect(new Set(folded).size).toBe(names.length);
        for (const name of given) {
          expect(name).not.toMatch(/^$|[/\\:\p{Cc}\p{Cs}]|[. ]$|^(CON|NUL) *(\.|$)/iu);
          expect(Buffer.byteLength(name)).toBeLessThanOrEqual(255);
        }
      }),
      { numRuns: 300 },
    );
  });
});
