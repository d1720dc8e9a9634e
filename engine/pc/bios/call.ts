// What the real-mode services have in common.
import type { Memory } from '../memory.ts';

export type RealModeRegisters = Record<
  'ax' | 'bx' | 'cx' | 'dx' | 'bp' | 'si' | 'di' | 'ds' | 'es' | 'flags',
  number
>;

/** Changes the registers, and says whether it succeeded: failure sets the carry flag. */
export type Service = (registers: RealModeRegisters) => boolean;

/** The functions of one interrupt, by the value of AH. */
export type Functions = Partial<Record<number, Service>>;

export const high = (register: number): number => (register >> 8) & 0xff;
export const low = (register: number): number => register & 0xff;
export const word = (highByte: number, lowByte: number): number => (highByte << 8) | lowByte;

/** Puts a BIOS status in AH, where 0 is success. */
export function answer(registers: RealModeRegisters, status: number): boolean {
  registers.ax = word(status, low(registers.ax));
  return status === 0;
}

export function linear(segment: number, offset: number): number {
  return (segment & 0xffff) * 16 + (offset & 0xffff);
}

export function setVector(memory: Memory, vector: number, segment: number, offset: number): void {
  memory.writeU16(vector * 4, offset);
  memory.writeU16(vector * 4 + 2, segment);
}
