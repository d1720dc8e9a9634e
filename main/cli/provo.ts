#!/usr/bin/env node
import { endQuietlyOnClosedPipe, reportFailure } from './exit.ts';
import { makeProgram } from './program.ts';

endQuietlyOnClosedPipe();
process.on('uncaughtException', (error) => {
  reportFailure(error);
  process.exit();
});
await makeProgram().parseAsync().catch(reportFailure);
