import type * as Iced from 'iced-x86';
import type { Width } from '../pc/ports.ts';
import { iced, withInstruction } from './iced.ts';

export interface RegisterOperand {
  readonly kind: 'register';
  readonly index: number;
  readonly size: Width;
  /** AH, CH, DH or BH. */
  readonly high?: boolean;
}

export interface MemoryOperand {
  readonly kind: 'memory';
  readonly size: Width;
  readonly base?: RegisterOperand;
  readonly index?: RegisterOperand;
  readonly scale: number;
  readonly displacement: number;
  readonly addressSize: Width;
}

export type Operand =
  | RegisterOperand
  | MemoryOperand
  | { readonly kind: 'segment' | 'control' | 'debug'; readonly index: number; readonly size: Width }
  | { readonly kind: 'immediate'; readonly value: number; readonly size: Width };

export type Flow = 'next' | 'call' | 'return' | 'jump' | 'branch' | 'interrupt' | 'invalid';

/** What all instructions with one opcode have in common. */
interface Opcode {
  /** As iced-x86 spells it, in lower case. */
  readonly mnemonic: string;
  readonly family: 'integer' | 'floating-point' | 'later' | 'undefined';
  readonly flow: Flow;
  readonly far: boolean;
  /** Of Jcc, SETcc, LOOPE and LOOPNE: `e`, `ne`, `b` and so on. */
  readonly condition: string;
  /** Where the operands do not show them: the size of stack slots, and of a loop's counter. */
  readonly operandSize: Width;
  readonly counterSize: Width;
}

export interface Instruction extends Opcode {
  readonly address: number;
  readonly next: number;
  readonly operands: readonly Operand[];
  /** Of a direct jump or call. */
  readonly target?: number;
  /** Of a string instruction. */
  readonly repeat?: 'equal' | 'unequal';
}

const INTEGER_FEATURES = /^INTEL(8086|186|286|386|486)$/;
const FLOATING_POINT_FEATURES = /^FPU/;
const REGISTERS_WITH_BYTES = 4;

const opcodes = new Map<number, Opcode>();

/** Gives undefined when the bytes end before the instruction does. */
export function decode(bytes: Uint8Array, address: number): Instruction | undefined {
  return withInstruction(bytes, address, (decoded) => {
    const opcode = opcodeOf(decoded);
    const count = opcode.family === 'integer' ? decoded.opCount : 0;
    return {
      address,
      next: address + decoded.length,
      operands: Array.from({ length: count }, (_, index) => operandOf(decoded, index)).flat(),
      target: targetOf(decoded),
      repeat: repeatOf(decoded),
      // Last, because V8 is many times slower at adding to a copy.
      ...opcode,
    };
  });
}

function opcodeOf(decoded: Iced.Instruction): Opcode {
  let opcode = opcodes.get(decoded.code);
  if (!opcode) opcodes.set(decoded.code, (opcode = describeOpcode(decoded)));
  return opcode;
}

function describeOpcode(decoded: Iced.Instruction): Opcode {
  const { Code, ConditionCode, Mnemonic } = iced();
  const { opCode } = decoded;
  const { operandSize, addressSize } = opCode;
  opCode.free();
  return {
    mnemonic: Mnemonic[decoded.mnemonic].toLowerCase(),
    family: familyOf(decoded),
    flow: flowOf(decoded),
    far: /^(Call|Jmp)_(ptr|m16)|^Retf|^Iret/.test(Code[decoded.code]),
    condition: ConditionCode[decoded.conditionCode],
    operandSize: operandSize === 16 ? 2 : 4,
    counterSize: addressSize === 16 ? 2 : 4,
  };
}

function familyOf(decoded: Iced.Instruction): Opcode['family'] {
  const { CpuidFeature, FlowControl } = iced();
  if (decoded.flowControl === FlowControl.Exception) return 'undefined';
  const features = Array.from(decoded.cpuidFeatures(), (feature) => CpuidFeature[feature]);
  if (features.some((name) => FLOATING_POINT_FEATURES.test(name))) return 'floating-point';
  return features.every((name) => INTEGER_FEATURES.test(name)) ? 'integer' : 'later';
}

function flowOf(decoded: Iced.Instruction): Flow {
  const { FlowControl } = iced();
  const flows: Partial<Record<Iced.FlowControl, Flow>> = {
    [FlowControl.UnconditionalBranch]: 'jump',
    [FlowControl.IndirectBranch]: 'jump',
    [FlowControl.ConditionalBranch]: 'branch',
    [FlowControl.Call]: 'call',
    [FlowControl.IndirectCall]: 'call',
    [FlowControl.Return]: 'return',
    [FlowControl.Interrupt]: 'interrupt',
    [FlowControl.Exception]: 'invalid',
  };
  return flows[decoded.flowControl] ?? 'next';
}

function targetOf(decoded: Iced.Instruction): number | undefined {
  const { OpKind } = iced();
  switch (decoded.op0Kind) {
    case OpKind.NearBranch16:
      return decoded.nearBranch16;
    case OpKind.NearBranch32:
      return decoded.nearBranch32;
    case OpKind.FarBranch16:
      return decoded.farBranch16;
    case OpKind.FarBranch32:
      return decoded.farBranch32;
    default:
      return undefined;
  }
}

function repeatOf(decoded: Iced.Instruction): Instruction['repeat'] {
  if (!decoded.isStringInstruction) return undefined;
  if (decoded.hasRepnePrefix) return 'unequal';
  return decoded.hasRepePrefix ? 'equal' : undefined;
}

/** A branch's offset is no operand, but the instruction's `target`. */
function operandOf(decoded: Iced.Instruction, index: number): Operand | [] {
  const { OpKind, Register } = iced();
  switch (decoded.opKind(index)) {
    case OpKind.Register:
      return registerOf(decoded.opRegister(index));
    case OpKind.NearBranch16:
    case OpKind.NearBranch32:
      return [];
    case OpKind.FarBranch16:
    case OpKind.FarBranch32:
      return { kind: 'immediate', value: decoded.farBranchSelector, size: 2 };
    case OpKind.Memory:
      return memoryOf(decoded);
    case OpKind.MemorySegSI:
      return stringOperand(decoded, Register.SI);
    case OpKind.MemorySegESI:
      return stringOperand(decoded, Register.ESI);
    case OpKind.MemoryESDI:
      return stringOperand(decoded, Register.DI);
    case OpKind.MemoryESEDI:
      return stringOperand(decoded, Register.EDI);
    case OpKind.Immediate8:
    case OpKind.Immediate8_2nd:
      return immediateOf(decoded, index, 1);
    case OpKind.Immediate16:
    case OpKind.Immediate8to16:
      return immediateOf(decoded, index, 2);
    default:
      return immediateOf(decoded, index, 4);
  }
}

function immediateOf(decoded: Iced.Instruction, index: number, size: Width): Operand {
  const value = Number(BigInt.asIntN(size * 8, decoded.immediate(index)));
  return { kind: 'immediate', value, size };
}

function registerOf(register: Iced.Register): Operand {
  const { Register } = iced();
  if (register >= Register.DR0) return { kind: 'debug', index: register - Register.DR0, size: 4 };
  if (register >= Register.CR0) return { kind: 'control', index: register - Register.CR0, size: 4 };
  if (register >= Register.ES) return { kind: 'segment', index: register - Register.ES, size: 2 };
  return generalRegisterOf(register);
}

function generalRegisterOf(register: Iced.Register): RegisterOperand {
  const { Register } = iced();
  const kind = 'register';
  if (register >= Register.EAX) return { kind, index: register - Register.EAX, size: 4 };
  if (register >= Register.AX) return { kind, index: register - Register.AX, size: 2 };
  const index = (register - Register.AL) % REGISTERS_WITH_BYTES;
  return { kind, index, size: 1, high: register >= Register.AH };
}

function memoryOf(decoded: Iced.Instruction): MemoryOperand {
  const { Register } = iced();
  const [base, index] = [decoded.memoryBase, decoded.memoryIndex].map((register) =>
    register === Register.None ? undefined : generalRegisterOf(register),
  );
  return {
    kind: 'memory',
    size: memorySizeOf(decoded),
    base,
    index,
    scale: decoded.memoryIndexScale,
    displacement: Number(BigInt.asIntN(32, decoded.memoryDisplacement)),
    addressSize: base?.size ?? (decoded.memoryDisplSize === 2 ? 2 : 4),
  };
}

function stringOperand(decoded: Iced.Instruction, register: Iced.Register): MemoryOperand {
  const base = generalRegisterOf(register);
  const size = memorySizeOf(decoded);
  const addressSize = base.size;
  return { kind: 'memory', size, base, scale: 1, displacement: 0, addressSize };
}

/** Instructions with larger operands, such as far pointers, read them piece by piece. */
function memorySizeOf(decoded: Iced.Instruction): Width {
  const size = iced().MemorySizeExt.size(decoded.memorySize);
  return size === 1 || size === 2 ? size : 4;
}
