import { type Expression, REGISTER_NAMES, unsigned } from '../emitter.ts';
import { Reg, Segment } from '../registers.ts';
import { type Meaning, type Meanings, named, nothing } from './meaning.ts';

const NESTING_MASK = 31;

export const move: Meaning = (code) => {
  const value = code.read(1);
  code.destination(0).set(value);
};

function loadFarPointer(segment: number): Meaning {
  return (code, { operands: [{ size }] }) => {
    const offset = code.load(code.addressOf(1), size);
    const selector = code.load(code.addressOf(1, `${size}`), 2);
    code.emit(`segments[${segment}]=${selector}`);
    code.destination(0).set(offset);
  };
}

const pop: Meaning = (code, { operands: [target], operandSize }) => {
  const value = code.peek();
  // An address that is based on ESP sees it as it is after the pop.
  const place =
    target.kind === 'memory' && target.base?.index === Reg.esp
      ? code.memory(code.addressOf(0, `${operandSize}`), operandSize, 'write')
      : code.destination(0);
  code.moveStack(operandSize);
  place.set(value);
};

const popAll: Meaning = (code, { operandSize }) => {
  const values = REGISTER_NAMES.map((_, depth) => code.peek(depth)).reverse();
  code.moveStack(values.length * operandSize);
  values.forEach((value, index) => {
    if (index !== Reg.esp) code.register(index, operandSize).set(value);
  });
};

/** Each outer frame pointer is read after the push before it, which may have overwritten it. */
const enter: Meaning = (code, { operands: [, nesting], operandSize: size }) => {
  const level = nesting.kind === 'immediate' ? nesting.value & NESTING_MASK : 0;
  const frame = code.keep(`esp-${size}`);
  const pushed = (depth: number): Expression =>
    depth === 0 ? 'ebp' : depth === level ? frame : code.load(`ebp-${depth * size}`, size);
  for (let depth = 0; depth <= level; depth++) code.push(pushed(depth));
  code.register(Reg.ebp, size).set(frame);
  code.register(Reg.esp).set(`esp-${unsigned(code.read(0), 2)}`);
};

export const moves: Meanings = {
  ...named('mov movsx', move),
  ...named('nop wait', nothing),
  movzx: (code, { operands }) => code.destination(0).set(unsigned(code.read(1), operands[1].size)),
  lea: (code) => code.destination(0).set(code.addressOf(1)),
  xlatb: (code) => code.register(Reg.eax, 1).set(code.read(0)),
  cbw: (code) => code.register(Reg.eax, 2).set(code.register(Reg.eax, 1).get()),
  cwde: (code) => code.register(Reg.eax).set(code.register(Reg.eax, 2).get()),
  cwd: (code) => code.register(Reg.edx, 2).set('eax<<16>>31'),
  cdq: (code) => code.register(Reg.edx).set('eax>>31'),
  lds: loadFarPointer(Segment.ds),
  les: loadFarPointer(Segment.es),
  lfs: loadFarPointer(Segment.fs),
  lgs: loadFarPointer(Segment.gs),
  lss: loadFarPointer(Segment.ss),
  push: (code) => code.push(code.read(0)),
  pop,
  ...named('pusha pushad', (code) => code.push(...REGISTER_NAMES)),
  ...named('popa popad', popAll),

  leave(code, { operandSize }) {
    const outer = code.load('ebp', operandSize);
    code.register(Reg.esp).set(`ebp+${operandSize}`);
    code.register(Reg.ebp, operandSize).set(outer);
  },

  xchg(code) {
    const [first, second] = [code.updated(0), code.updated(1)];
    const [a, b] = [code.keep(first.get()), code.keep(second.get())];
    first.set(b);
    second.set(a);
  },

  bswap(code) {
    const target = code.updated(0);
    const value = code.keep(unsigned(target.get(), target.size));
    target.set(`${value}<<24|(${value}&0xff00)<<8|${value}>>8&0xff00|${value}>>>24`);
  },
};

/** These change ESP between their accesses to memory. */
export const movesAlone: Meanings = { enter };
