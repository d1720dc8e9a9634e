import type { Group } from './group.ts';

const CLEAR_LINE = '\x03';

export const powerMethods = {
  'power.status': (open) => open.status,
  'power.on': (open) => open.powerOn(),
  'power.down': (open) => open.down(),
  'power.off': (open) => open.cutPower(),
  'power.reset': (open) => open.reset(),
  'power.break': (open) => open.requireRunning().server.kernel.freeze.request('the operator'),

  'console.type': (open, { keys }) => open.type(keys),
  'console.resize': (open, { columns }) => open.resizeConsole(columns),
  // As keys, so that the user can answer whatever the command asks.
  'console.enter': (open, { line }) => {
    open.requireRunning();
    open.type(CLEAR_LINE);
    open.type(`${line}\r`);
  },

  'job.cancel': (open, { id }) => open.jobs.cancel(id),
} satisfies Group<'power' | 'console' | 'job'>;
