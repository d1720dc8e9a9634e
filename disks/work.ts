import { setImmediate } from 'node:timers/promises';

/** How long work is watched and cancelled. */
export interface Work {
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
}

/** Reports progress, lets the event loop run, and throws if the work was cancelled. */
export async function checkpoint(work: Work, done: number, total: number): Promise<void> {
  work.onProgress?.(done, total);
  await setImmediate();
  work.signal?.throwIfAborted();
}
