import type { Instruction } from './decoder.ts';
import { runsAlone } from './instructions/index.ts';

/** Keeps a function well below the size at which V8 gives up optimising it. */
export const LARGEST_REGION = 200;

/** Instructions that become one function. */
export interface Region {
  /** In the order of their addresses. */
  readonly instructions: readonly Instruction[];
  /** The addresses at which the function can be entered. */
  readonly entries: readonly number[];
  /** Those entries that a RET or an indirect jump is likely to go to. */
  readonly landings: readonly number[];
}

/** Gives undefined for an instruction that must stay out of regions. */
type Fetch = (address: number) => Instruction | undefined;

/** Follows jumps from each start, and calls too while there is room. */
export function findRegion(starts: readonly number[], fetch: Fetch): Region {
  const seen = new Map<number, Instruction>();
  const entries = new Set(starts);
  const landings = new Set(starts);
  const waiting = starts.toReversed();
  const callees: number[] = [];

  while (seen.size < LARGEST_REGION) {
    const address = waiting.pop() ?? callees.shift();
    if (address === undefined) break;
    const instruction = seen.has(address) ? undefined : fetch(address);
    if (!instruction) continue;
    seen.set(address, instruction);
    const { flow, target, next } = instruction;
    if (target !== undefined) (flow === 'call' ? callees : waiting).push(target);
    if (goesOn(instruction)) waiting.push(next);
    if (flow === 'call') landings.add(next);
  }

  for (const instruction of seen.values()) {
    for (const address of resumptions(instruction, seen)) entries.add(address);
  }
  const instructions = [...seen.values()].filter((instruction) => !runsAlone(instruction));
  const inside = new Set(instructions.map(({ address }) => address));
  return {
    instructions: instructions.sort((a, b) => a.address - b.address),
    entries: [...entries].filter((address) => inside.has(address)),
    landings: [...landings].filter((address) => inside.has(address)),
  };
}

export function goesOn({ flow }: Instruction): boolean {
  return flow !== 'jump' && flow !== 'return' && flow !== 'invalid';
}

/** Whether the processor polls when this instruction goes to `target`. */
export function pollsOnJump({ flow, far, address }: Instruction, target: number): boolean {
  return flow === 'call' || far || target <= address;
}

/** Where execution comes back after the instruction has made it leave the function. */
function resumptions(instruction: Instruction, seen: ReadonlyMap<number, Instruction>): number[] {
  const { flow, mnemonic, target, next } = instruction;
  const addresses = [];
  if (target !== undefined && pollsOnJump(instruction, target)) addresses.push(target);
  if (flow === 'call' || runsAlone(instruction)) addresses.push(next);
  if (mnemonic === 'sti') addresses.push(seen.get(next)?.next ?? next);
  return addresses;
}
