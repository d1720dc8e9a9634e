import { type Emitter, type Expression, unsigned } from '../emitter.ts';
import { Reg, Segment } from '../registers.ts';
import { CONDITIONS, conditionHolds } from './conditions.ts';
import { type Meaning, type Meanings, named } from './meaning.ts';

function branchWhen(code: Emitter, condition: Expression): void {
  code.when(condition, () => code.emit(code.paths.jump(code.instruction.target ?? 0)));
}

/** Reads and checks where a jump or call goes. Gives the statements that go there. */
function transfer(code: Emitter): string {
  const { target, far, operandSize } = code.instruction;
  if (far) {
    const selector =
      target === undefined ? code.load(code.addressOf(0, `${operandSize}`), 2) : code.read(0);
    code.emit(`system.checkCodeSelector(${selector})`);
  }
  if (target !== undefined) return code.paths.jump(target);
  const offset = far ? code.load(code.addressOf(0), operandSize) : code.read(0);
  return code.paths.jumpIndirect(unsigned(offset, operandSize));
}

const call: Meaning = (code, { far, next }) => {
  const go = transfer(code);
  if (far) code.push(`segments[${Segment.cs}]`, `${next}`);
  else code.push(`${next}`);
  code.emit(go);
};

const return_: Meaning = (code, { far, operands, operandSize }) => {
  const offset = code.peek();
  if (far) code.emit(`system.checkCodeSelector(${code.peek(1)})`);
  const released = operands.at(0);
  const parameters = released?.kind === 'immediate' ? released.value & 0xffff : 0;
  code.moveStack((far ? 2 : 1) * operandSize + parameters);
  code.emit(code.paths.jumpIndirect(unsigned(offset, operandSize)));
};

const returnFromInterrupt: Meaning = (code, { operandSize }) => {
  const [offset, selector, flags] = [0, 1, 2].map((depth) => code.peek(depth));
  code.emit(`system.checkCodeSelector(${selector})`);
  code.emit(`system.loadFlags(${flags},${operandSize})`);
  code.moveStack(3 * operandSize);
  code.emit(code.paths.jumpIndirect(unsigned(offset, operandSize)));
};

const loop: Meaning = (code, { mnemonic, counterSize }) => {
  const counter = code.register(Reg.ecx, counterSize);
  counter.set(`${counter.get()}-1`);
  const more = `${counter.get()}!==0`;
  branchWhen(code, mnemonic === 'loop' ? more : `${more}&&${conditionHolds(code)}`);
};

export const flow: Meanings = {
  jmp: (code) => code.emit(transfer(code)),
  call,
  ...named('ret retf', return_),
  ...named('iret iretd', returnFromInterrupt),
  ...named('loop loope loopne', loop),
  ...named(CONDITIONS.map((condition) => `j${condition}`).join(' '), (code) =>
    branchWhen(code, conditionHolds(code)),
  ),
  ...named('jcxz jecxz', (code, { counterSize }) =>
    branchWhen(code, `${code.register(Reg.ecx, counterSize).get()}===0`),
  ),
};
