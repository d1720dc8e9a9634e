// Works out where each byte of a file lies.
import { followChain } from './chain.ts';
import { isPiece } from './fat.ts';
import type { Fork } from './forks.ts';
import type { Structures } from './structures.ts';
import type { Damage } from './types.ts';

type Place =
  | { readonly kind: 'data'; readonly sector: number }
  | { readonly kind: 'hole' }
  | { readonly kind: 'lost'; readonly reason: string };

export type Extent = Place & { readonly offset: number; length: number };

export interface FilePlan {
  readonly size: number;
  /** They follow on from 0 to `size`. */
  readonly extents: readonly Extent[];
  /** Data that can be read, but may be another file's. */
  readonly doubt?: Damage;
}

export const PIECE_MISSING = 'its suballocated tail is not in the pool that should hold it';
export const PIECE_SHORT = 'its size reaches past its suballocated tail';

export function planFile({ map, fat, pools, flaws }: Structures, fork: Fork): FilePlan {
  const { size } = fork;
  const flaw = flaws.get(fork.record.number);
  const limit = flaw && !flaw.readable ? Math.min(flaw.offset, size) : size;
  const extents: Extent[] = [];
  let at = 0;
  const add = (place: Place, upTo: number): void => {
    const end = Math.min(upTo, limit);
    if (end <= at) return;
    extents.push({ ...place, offset: at, length: end - at });
    at = end;
  };

  let previous = NaN;
  const end = followChain(fat, fork.first, (block, index) => {
    const offset = index * map.blockSize;
    if (offset < limit && offset === at && block === previous + 1) {
      at = Math.min(offset + map.blockSize, limit);
      extents[extents.length - 1].length += at - offset;
    } else {
      add({ kind: 'hole' }, offset);
      add({ kind: 'data', sector: block * map.sectorsPerBlock }, offset + map.blockSize);
    }
    previous = block;
    return at < limit;
  });

  if (end.fault) {
    add({ kind: 'lost', reason: end.fault.reason }, limit);
  } else if (isPiece(end.link)) {
    const runs = pools.locate(end.link);
    for (const { sector, bytes } of runs ?? []) add({ kind: 'data', sector }, at + bytes);
    add({ kind: 'lost', reason: runs ? PIECE_SHORT : PIECE_MISSING }, limit);
  }
  add({ kind: 'hole' }, limit);

  if (!flaw || flaw.offset >= size) return { size, extents };
  const rest = { offset: flaw.offset, length: size - flaw.offset, reason: flaw.reason };
  return flaw.readable
    ? { size, extents, doubt: rest }
    : { size, extents: [...extents, { kind: 'lost', ...rest }] };
}
