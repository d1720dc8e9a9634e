import type { Command } from 'commander';
import { register as disk } from './disk.ts';

/** In the order of `provo --help`. */
export const commands: readonly ((program: Command) => void)[] = [disk];
