import type { Command } from '../command.ts';
import { takeWords } from '../words.ts';

export const debugCommands: readonly Command[] = [
  {
    name: 'DEBUG',
    usage: '',
    summary: 'Stops the machine in the debugger.',
    details: ['There, H lists the commands and G goes on. Alt+Esc stops the machine at any time.'],
    example: 'DEBUG',
    needsNoVolumes: true,
    *run({ server: { kernel } }, args) {
      takeWords(args, 0);
      kernel.freeze.request('the DEBUG command');
      yield* kernel.freeze.hold();
    },
  },
];
