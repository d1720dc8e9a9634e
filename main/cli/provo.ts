#!/usr/bin/env node
import { Command } from 'commander';
import { version } from '../../package.json';
import { commands } from './commands/index.ts';
import { endQuietlyOnClosedPipe, reportFailure } from './exit.ts';

const program = new Command('provo')
  .description('A NetWare 3.1x/4.x file server: runs real .DSK drivers and opens real volumes.')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Add --help to see how the command is used.')
  .exitOverride();
for (const register of commands) register(program);

endQuietlyOnClosedPipe();
process.on('uncaughtException', (error) => {
  reportFailure(error);
  process.exit();
});
await program.parseAsync().catch(reportFailure);
