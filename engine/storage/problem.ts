import type { BlockDevice } from '../kernel/devices/block-device.ts';
import type { Task } from '../kernel/task.ts';

export type StorageProblemKind =
  | 'partition-table'
  | 'unusable-partition'
  | 'header-copy'
  | 'redirection-table'
  | 'redirections-lost'
  | 'cut-short'
  | 'mirror-stale'
  | 'mirror-incomplete'
  | 'mirror-in-use'
  | 'duplicate-partition';

/** Something found wrong below the volumes. */
export interface StorageProblem {
  readonly kind: StorageProblemKind;
  /**
   * `note`: nothing is damaged. `damage`: another copy served, and no file is affected.
   * `loss`: files may be missing or wrong.
   */
  readonly severity: 'note' | 'damage' | 'loss';
  readonly device: BlockDevice;
  /** Whole sentences that say what and where. */
  readonly message: string;
  /** Absent when it cannot be repaired. Throws a `ProvoError` if the device refuses. */
  readonly repair?: () => Task;
}
