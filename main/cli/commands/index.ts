import type { Command } from 'commander';
import { register as adapter } from './adapter.ts';
import { register as alerts } from './alerts.ts';
import { register as attach } from './attach.ts';
import { register as create } from './new.ts';
import { register as disk } from './disk.ts';

/** In the order of `provo --help`. */
export const commands: readonly ((program: Command) => void)[] = [
  create,
  adapter,
  attach,
  disk,
  alerts,
];
