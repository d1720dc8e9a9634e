import type { Kernel } from '../../kernel/kernel.ts';
import type { Report } from '../place.ts';

export type Stop = () => void;

/** Begins to watch for one family of mistakes. Once stopped, it leaves nothing that costs time. */
export type Watcher = (kernel: Kernel, report: Report) => Stop[];
