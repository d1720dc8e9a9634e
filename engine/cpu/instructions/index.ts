import type { Instruction, Operand } from '../decoder.ts';
import { arithmetic } from './arithmetic.ts';
import { bits } from './bits.ts';
import { decimal } from './decimal.ts';
import { flow } from './flow.ts';
import type { Meaning, Meanings } from './meaning.ts';
import { moves, movesAlone } from './moves.ts';
import { multiplication } from './multiply.ts';
import { shifts } from './shifts.ts';
import { portStrings, strings } from './strings.ts';
import { system } from './system.ts';

const ordinary: Meanings = {
  ...arithmetic,
  ...multiplication,
  ...decimal,
  ...shifts,
  ...bits,
  ...moves,
  ...flow,
  ...strings,
};

const all: Partial<Meanings> = { ...ordinary, ...movesAlone, ...portStrings, ...system };

const invalid: Meaning = (code) => code.emit('system.invalidOpcode()');

export function meaningOf({ family, mnemonic }: Instruction): Meaning {
  return (family === 'integer' ? all[mnemonic] : undefined) ?? invalid;
}

/** Whether the instruction calls on `System`, which needs the state stored and the clock exact. */
export function runsAlone({ family, mnemonic, far, repeat, operands }: Instruction): boolean {
  return (
    family !== 'integer' ||
    !(mnemonic in ordinary) ||
    far ||
    // With 16-bit addresses it works in pieces, and could not be abandoned after the first.
    (repeat !== undefined && operands.some(hasWordAddress)) ||
    operands.some(({ kind }) => kind === 'control' || kind === 'debug')
  );
}

function hasWordAddress(operand: Operand): boolean {
  return operand.kind === 'memory' && operand.addressSize === 2;
}
