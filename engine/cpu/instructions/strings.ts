import { PAGE_BYTES } from '../../pc/memory.ts';
import type { Width } from '../../pc/ports.ts';
import type { MemoryOperand } from '../decoder.ts';
import { type Emitter, Exit, type Expression, type Place, unsigned } from '../emitter.ts';
import { Flag, Reg } from '../registers.ts';
import { arithmetic, subtract } from './arithmetic.ts';
import { CONTROL_FLAGS } from './bits.ts';
import { type Meaning, type Meanings, named } from './meaning.ts';
import { move } from './moves.ts';
import { input, output } from './system.ts';

/** More elements than memory has bytes, and few enough that their bytes fit 31 bits. */
const MOST_ELEMENTS = 2 ** 28 + 1;
const WORD_SPACE = 0x10000;

/** The elements that a repeated instruction has before it. */
interface Run {
  /** Its first and second operand: for one in memory the address, and otherwise the value. */
  readonly operands: readonly Expression[];
  readonly count: Expression;
  readonly step: Expression;
  readonly size: Width;
}

/** Does a run in bulk, and gives the number of elements done. */
type Bulk = (code: Emitter, run: Run) => Expression;

function pointersOf(code: Emitter): { pointer: Place; size: Width }[] {
  return code.instruction.operands
    .filter((operand): operand is MemoryOperand => operand.kind === 'memory')
    .flatMap(({ base, size }) =>
      base ? { pointer: code.register(base.index, base.size), size } : [],
    );
}

function stepOf(size: Width): Expression {
  return `((${CONTROL_FLAGS}&${Flag.direction})===0?${size}:${-size})`;
}

function advance(code: Emitter, bytes: Expression): void {
  for (const { pointer } of pointersOf(code)) pointer.set(`${pointer.get()}+${bytes}`);
}

/** A whole string is asked for before any of it changes, so guards alter neither effect nor time. */
function claim(code: Emitter, position: number, run: Run, kind: 'read' | 'write'): void {
  const first = run.operands[position];
  const string = `${first},${run.count},${run.step},'${kind}'`;
  const { retry } = code.paths;
  code.emit(
    retry
      ? `if(!(${isInPlainPages(first, run)}||strings.isPlain(${string}))){${retry()}}`
      : `strings.announce(${string})`,
  );
}

/** Saves most strings a call. One shorter than a page lies in the pages of its two ends. */
function isInPlainPages(first: Expression, { count, step, size }: Run): Expression {
  const ends = [`${first}+(${step}>>31&${size - 1})`, `${first}+imul(${count},${step})`];
  const plain = ends.map((end) => `guardedInPage[${end}>>>${Math.log2(PAGE_BYTES)}]===0`);
  return `${count}<${PAGE_BYTES / size}&&${plain.join('&&')}`;
}

/** Of an operand whose string has been claimed. */
function lastValue(code: Emitter, position: number, run: Run): Expression {
  const { operands, count, step, size } = run;
  if (code.instruction.operands[position].kind !== 'memory') return operands[position];
  return code.keep(`view.getInt${size * 8}(${operands[position]}+imul(${count}-1,${step}),true)`);
}

/** The first operand takes what the second gives. `method` is one of `RepeatedStrings`. */
function transferring(method: 'move' | 'store' | 'input' | 'output'): Bulk {
  return (code, run) => {
    const [to, from] = code.instruction.operands;
    if (from.kind === 'memory') claim(code, 1, run, 'read');
    if (to.kind === 'memory') claim(code, 0, run, 'write');
    code.emit(`strings.${method}(${run.operands.toReversed().join()},${run.count},${run.step})`);
    return run.count;
  };
}

const loading: Bulk = (code, run) => {
  claim(code, 1, run, 'read');
  code.destination(0).set(lastValue(code, 1, run));
  return run.count;
};

function comparing(method: 'compare' | 'scan'): Bulk {
  return (code, whole) => {
    const { operands, repeat } = code.instruction;
    const given = [...whole.operands, whole.count, whole.step, repeat === 'equal'];
    const run = { ...whole, count: code.keep(`strings.${method}(${given.join()})|0`) };
    if (operands[0].kind === 'memory') claim(code, 0, run, 'read');
    claim(code, 1, run, 'read');
    subtract(code, lastValue(code, 0, run), lastValue(code, 1, run), run.size);
    // With a count of 0 the earlier flags stay.
    code.comparing = false;
    return run.count;
  };
}

/** How many elements the next run may have. SI and DI wrap round at 64 KB, which ends one. */
function countOf(code: Emitter, counter: Place, step: Expression): Expression {
  if (counter.size === 4) return `ecx>>>0<${MOST_ELEMENTS}?ecx:${MOST_ELEMENTS}`;
  const beforeWrap = pointersOf(code).map(({ pointer, size }) => {
    const address = unsigned(pointer.get(), 2);
    return `Math.ceil((${step}>0?${WORD_SPACE}-${address}:${address}+1)/${size})`;
  });
  return `Math.min(${unsigned(counter.get(), 2)},${beforeWrap.join()})`;
}

const usesPort = (once: Meaning): boolean => once === input || once === output;

function repeated(code: Emitter, once: Meaning, bulk: Bulk): void {
  const [{ pointer, size }] = pointersOf(code);
  const counter = code.register(Reg.ecx, pointer.size);
  const wraps = pointer.size === 2;
  code.emit(`${wraps ? 'while' : 'if'}(${counter.get()}!==0){`);
  const operands = code.instruction.operands.map(({ kind }, position) => {
    if (kind === 'memory') return code.keep(code.addressOf(position));
    return usesPort(once) ? unsigned(code.read(position), 2) : code.read(position);
  });
  const step = code.keep(stepOf(size));
  const done = bulk(code, { operands, count: code.keep(countOf(code, counter, step)), step, size });
  counter.set(`${counter.get()}-${done}`);
  advance(code, `imul(${done},${step})`);
  // Each element takes as long as an instruction. The port bus charges for its own.
  if (!usesPort(once)) code.emit(`budget=budget-${done}|0`);
  if (wraps && once === arithmetic.cmp) {
    code.emit(`if(zero${code.instruction.repeat === 'equal' ? '!==' : '==='}0)break`);
  }
  code.emit('}');
}

/** Without a prefix, a string instruction is an ordinary one that then advances its pointers. */
function stringInstruction(name: string, once: Meaning, bulk: Bulk): Meanings {
  return named(`${name}b ${name}w ${name}d`, (code, instruction) => {
    if (instruction.repeat) {
      repeated(code, once, bulk);
    } else {
      once(code, instruction);
      advance(code, stepOf(pointersOf(code)[0].size));
    }
    if (usesPort(once)) code.emit(code.paths.finish(Exit.poll));
  });
}

export const strings: Meanings = {
  ...stringInstruction('movs', move, transferring('move')),
  ...stringInstruction('stos', move, transferring('store')),
  ...stringInstruction('lods', move, loading),
  ...stringInstruction('cmps', arithmetic.cmp, comparing('compare')),
  ...stringInstruction('scas', arithmetic.cmp, comparing('scan')),
};

export const portStrings: Meanings = {
  ...stringInstruction('ins', input, transferring('input')),
  ...stringInstruction('outs', output, transferring('output')),
};
