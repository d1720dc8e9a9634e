import type { MemoryOperand } from '../decoder.ts';
import { type Emitter, Exit, type Expression } from '../emitter.ts';
import { Flag, Reg } from '../registers.ts';
import { MUST_RUN_ALONE, type StringOperation } from '../repeated-strings.ts';
import { Slot, STATUS_SLOTS } from '../state.ts';
import { arithmetic } from './arithmetic.ts';
import { CONTROL_FLAGS } from './bits.ts';
import { type Meaning, type Meanings, named } from './meaning.ts';
import { move } from './moves.ts';
import { input, output } from './system.ts';

const REPEAT_REGISTERS = [Reg.eax, Reg.ecx, Reg.esi, Reg.edi];

function pointers(code: Emitter): MemoryOperand[] {
  return code.instruction.operands.filter((operand) => operand.kind === 'memory');
}

function advance(code: Emitter): void {
  for (const { base, size } of pointers(code)) {
    if (!base) continue;
    const pointer = code.register(base.index, base.size);
    pointer.set(`${pointer.get()}+((${CONTROL_FLAGS}&${Flag.direction})===0?${size}:${-size})`);
  }
}

/** `RepeatedStrings` works on the stored state. Gives the number of elements done. */
function repeat(code: Emitter, operation: StringOperation): Expression {
  const [{ size, addressSize }] = pointers(code);
  const { retry } = code.paths;
  const whileEqual = code.instruction.repeat === 'equal';
  for (const index of REPEAT_REGISTERS) code.emit(`state[${index}]=${code.register(index).get()}`);
  const elements = code.keep(
    `strings.repeat('${operation}',${size},${addressSize},${whileEqual},${!retry})|0`,
  );
  if (retry) code.when(`${elements}===${MUST_RUN_ALONE}`, () => code.emit(retry()));
  for (const index of REPEAT_REGISTERS) code.register(index).set(`state[${index}]`);
  if (operation === 'cmps' || operation === 'scas') {
    const stored = Object.fromEntries(STATUS_SLOTS.map((name) => [name, `state[${Slot[name]}]`]));
    code.when(`${elements}>0`, () => code.setFlags(stored));
  }
  return elements;
}

/** Without a prefix, a string instruction is an ordinary one that then advances its pointers. */
function stringInstruction(operation: StringOperation, once: Meaning): Meanings {
  const usesPort = once === input || once === output;
  return named(`${operation}b ${operation}w ${operation}d`, (code, instruction) => {
    if (instruction.repeat) {
      const elements = repeat(code, operation);
      // Each element takes as long as an instruction. The port bus charges for its own.
      if (!usesPort) code.emit(`budget=budget-${elements}|0`);
    } else {
      once(code, instruction);
      advance(code);
    }
    if (usesPort) code.emit(code.paths.finish(Exit.poll));
  });
}

export const strings: Meanings = {
  ...stringInstruction('movs', move),
  ...stringInstruction('stos', move),
  ...stringInstruction('lods', move),
  ...stringInstruction('cmps', arithmetic.cmp),
  ...stringInstruction('scas', arithmetic.cmp),
};

export const portStrings: Meanings = {
  ...stringInstruction('ins', input),
  ...stringInstruction('outs', output),
};
