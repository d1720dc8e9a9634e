import { Flag } from './registers.ts';

/**
 * Places in the `Int32Array` that translated code loads from and stores to. The eight general
 * registers come first. Each status flag is kept in the form that is cheapest to produce.
 */
export const Slot = {
  /** CF is the sign bit. */
  carry: 8,
  /** OF is the sign bit. */
  overflow: 9,
  /** AF is bit 4. */
  adjust: 10,
  /** ZF is set when this is 0. */
  zero: 11,
  /** SF is the sign bit, and PF the parity of the low byte. */
  result: 12,
  /** The rest of EFLAGS, as it is. */
  control: 13,
  eip: 14,
  /** What a translation left of the instructions that it was allowed. */
  budget: 15,
  /** The address of the last CLI that found interrupts on. */
  lastCli: 16,
} as const;

export const SLOT_COUNT = 17;
export const STATUS_SLOTS = ['carry', 'overflow', 'adjust', 'zero', 'result'] as const;

/** As on a 486 without CPUID: AC can be changed, and ID cannot. */
const CONTROL_FLAGS =
  Flag.trap |
  Flag.interrupt |
  Flag.direction |
  Flag.ioPrivilege |
  Flag.nestedTask |
  Flag.alignmentCheck;

/** Bit n is set when n has an even number of ones. */
const EVEN_NIBBLES = 0x9669;

export function parity(result: number): number {
  return (EVEN_NIBBLES >> ((result ^ (result >> 4)) & 15)) & 1;
}

export function statusFlags(
  carry: number,
  overflow: number,
  adjust: number,
  zero: number,
  result: number,
): number {
  return (
    Flag.alwaysSet |
    (carry >>> 31) |
    (parity(result) * Flag.parity) |
    (adjust & Flag.adjust) |
    (zero === 0 ? Flag.zero : 0) |
    ((result >> 31) & Flag.sign) |
    ((overflow >> 31) & Flag.overflow)
  );
}

export function readFlags(state: Int32Array): number {
  const { carry, overflow, adjust, zero, result, control } = Slot;
  return (
    state[control] |
    statusFlags(state[carry], state[overflow], state[adjust], state[zero], state[result])
  );
}

export function writeFlags(state: Int32Array, flags: number): void {
  state[Slot.carry] = flags & Flag.carry ? -1 : 0;
  state[Slot.overflow] = flags & Flag.overflow ? -1 : 0;
  state[Slot.adjust] = flags;
  state[Slot.zero] = ~flags & Flag.zero;
  state[Slot.result] = (flags & Flag.sign ? -256 : 0) | (flags & Flag.parity ? 0 : 1);
  state[Slot.control] = flags & CONTROL_FLAGS;
}
