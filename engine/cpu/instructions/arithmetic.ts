import type { Width } from '../../pc/ports.ts';
import { type Emitter, type Expression, signed, type StatusFlags } from '../emitter.ts';
import { Reg } from '../registers.ts';
import { CARRY_BIT, resultFlags } from './conditions.ts';
import type { Meaning, Meanings } from './meaning.ts';

/** Sets the flags and gives the result. */
type Operation = (code: Emitter, a: Expression, b: Expression, size: Width) => Expression;

function additionFlags(a: Expression, b: Expression, sum: Expression): StatusFlags {
  return {
    overflow: `(${a}^${sum})&(${b}^${sum})`,
    adjust: `${a}^${b}^${sum}`,
    ...resultFlags(sum),
  };
}

function subtractionFlags(a: Expression, b: Expression, rest: Expression): StatusFlags {
  return {
    overflow: `(${a}^${b})&(${a}^${rest})`,
    adjust: `${a}^${b}^${rest}`,
    ...resultFlags(rest),
  };
}

function addition(carryIn = ''): Operation {
  return (code, a, b, size) => {
    const sum = code.keep(signed(`${a}+${b}${carryIn}`, size));
    code.setFlags({ carry: `${a}&${b}|(${a}|${b})&~${sum}`, ...additionFlags(a, b, sum) });
    return sum;
  };
}

function subtraction(borrowIn = ''): Operation {
  return (code, a, b, size) => {
    const rest = code.keep(signed(`${a}-${b}${borrowIn}`, size));
    code.setFlags({ carry: `~${a}&${b}|(~${a}|${b})&${rest}`, ...subtractionFlags(a, b, rest) });
    return rest;
  };
}

function logic(operator: '&' | '|' | '^'): Operation {
  return (code, a, b) => {
    const result = code.keep(`${a}${operator}${b}`);
    code.setFlags({ carry: '0', overflow: '0', adjust: '0', ...resultFlags(result) });
    return result;
  };
}

const add = addition();

export const subtract: Operation = (code, a, b, size) => {
  const rest = subtraction()(code, a, b, size);
  code.emit(`left=${a};right=${b}`);
  code.comparing = true;
  return rest;
};

function storing(operation: Operation): Meaning {
  return (code) => {
    const target = code.updated(0);
    const source = code.read(1);
    target.set(operation(code, code.keep(target.get()), source, target.size));
  };
}

function discarding(operation: Operation): Meaning {
  return (code, { operands }) => {
    operation(code, code.read(0), code.read(1), operands[0].size);
  };
}

/** INC and DEC leave CF alone. */
function counting(operator: '+' | '-', flags: typeof additionFlags): Meaning {
  return (code) => {
    const target = code.updated(0);
    const before = code.keep(target.get());
    const after = code.keep(signed(`${before}${operator}1`, target.size));
    code.setFlags(flags(before, '1', after));
    target.set(after);
  };
}

export const arithmetic = {
  add: storing(add),
  adc: storing(addition(`+${CARRY_BIT}`)),
  sub: storing(subtract),
  sbb: storing(subtraction(`-${CARRY_BIT}`)),
  cmp: discarding(subtract),
  and: storing(logic('&')),
  or: storing(logic('|')),
  xor: storing(logic('^')),
  test: discarding(logic('&')),
  inc: counting('+', additionFlags),
  dec: counting('-', subtractionFlags),

  neg(code) {
    const target = code.updated(0);
    target.set(subtract(code, '0', code.keep(target.get()), target.size));
  },

  not(code) {
    const target = code.updated(0);
    target.set(`~${target.get()}`);
  },

  xadd(code) {
    const target = code.updated(0);
    const before = code.keep(target.get());
    const sum = add(code, before, code.read(1), target.size);
    code.destination(1).set(before);
    target.set(sum);
  },

  cmpxchg(code) {
    const target = code.updated(0);
    const accumulator = code.register(Reg.eax, target.size);
    const found = code.keep(target.get());
    const replacement = code.read(1);
    const difference = subtract(code, code.keep(accumulator.get()), found, target.size);
    code.when(`${difference}===0`, () => target.set(replacement));
    code.when(`${difference}!==0`, () => accumulator.set(found));
  },
} satisfies Meanings;
