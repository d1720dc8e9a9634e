import type { Command } from 'commander';

/** In the order of `provo --help`. */
export const commands: readonly ((program: Command) => void)[] = [];
