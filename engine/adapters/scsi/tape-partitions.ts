// The medium partition page: SCSI-2, clause 10.3.3.2.
import { illegalRequest } from './check-condition.ts';
import {
  Additional,
  decodePartitions,
  encodePartitions,
  INITIATOR_DEFINED_PARTITIONS,
  PartitionPage,
} from './protocol.ts';

const MOST_PARTITIONS = 8;

export function partitionPage(sizes: readonly number[]): Uint8Array {
  const page = encodePartitions(sizes);
  page[PartitionPage.mostAdditional] = MOST_PARTITIONS - 1;
  return page;
}

/** The sizes that a page asks for, or nothing if it asks for no change. The last takes the rest. */
export function requestedPartitions(page: Uint8Array, capacity: number): number[] | undefined {
  if (!(page[PartitionPage.flags] & INITIATOR_DEFINED_PARTITIONS)) return undefined;
  const leading = decodePartitions(page).slice(0, -1);
  const sizes = [...leading, leading.reduce((rest, size) => rest - size, capacity)];
  if (sizes.length <= MOST_PARTITIONS && sizes.every((size) => size > 0)) return sizes;
  throw illegalRequest(Additional.invalidFieldInParameterList);
}
