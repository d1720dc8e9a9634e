import type { MemoryOperand } from '../decoder.ts';
import { type Emitter, Exit } from '../emitter.ts';
import { Flag } from '../registers.ts';
import type { StringOperation } from '../repeated-strings.ts';
import { arithmetic } from './arithmetic.ts';
import { CONTROL_FLAGS } from './bits.ts';
import { type Meaning, type Meanings, named } from './meaning.ts';
import { move } from './moves.ts';
import { input, output } from './system.ts';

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

/** Without a prefix, a string instruction is an ordinary one that then advances its pointers. */
function stringInstruction(operation: StringOperation, once: Meaning): Meanings {
  return named(`${operation}b ${operation}w ${operation}d`, (code, instruction) => {
    if (instruction.repeat) {
      const [{ size, addressSize }] = pointers(code);
      const whileEqual = instruction.repeat === 'equal';
      code.emit(`system.strings.repeat('${operation}',${size},${addressSize},${whileEqual})`);
    } else {
      once(code, instruction);
      advance(code);
    }
    if (once === input || once === output) code.emit(code.paths.finish(Exit.poll));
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
