import type { Task } from '../../kernel/driver-api.ts';
import { type Card, Refusal } from '../common/card.ts';

const LARGEST_BUFFER = 64 * 1024;
const SMALLEST_BUFFER = 4 * 1024;
const MOST_BUFFERS = 3;

/** The memory that a board works in. */
export interface Workspace {
  /** The address of the board's own structures. */
  readonly control: number;
  /** For data that cannot go straight to or from its request. */
  readonly buffers: readonly number[];
  readonly bufferBytes: number;
  /** The address by which a bus master reaches a logical one. */
  physical(address: number): number;
}

/** Where memory is short, it makes do with fewer buffers, and then with a smaller one. */
export function* allocateWorkspace(
  card: Card,
  controlBytes: number,
  kind: 'alloc' | 'below16Meg',
): Task<Workspace> {
  const control = yield* card.allocate(controlBytes, kind);
  const buffers: number[] = [];
  let bufferBytes = LARGEST_BUFFER;
  while (buffers.length < MOST_BUFFERS) {
    try {
      buffers.push(yield* card.allocate(bufferBytes, kind));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (buffers.length > 0) break;
      if (bufferBytes === SMALLEST_BUFFER) throw error;
      bufferBytes /= 2;
    }
  }
  // Without paging, one offset holds for all of memory.
  const offset = (yield* card.os.MapDataOffsetToAbsoluteAddress({ address: control })) - control;
  return { control, buffers, bufferBytes, physical: (address) => address + offset };
}
