// Each case is [the routines that it is about, what it shows, its body].
import { describe, expect, it } from 'vitest';
import { importable, ROUTINES } from '../../engine/kernel/routines/index.ts';
import { bootServer } from '../support/server.ts';
import devices from './routines/devices.ts';
import events from './routines/events.ts';
import hardware from './routines/hardware.ts';
import helpers from './routines/helpers.ts';
import interrupts from './routines/interrupts.ts';
import memory from './routines/memory.ts';
import messages from './routines/messages.ts';
import processes from './routines/processes.ts';
import realMode from './routines/real-mode.ts';

const cases = [
  devices,
  events,
  hardware,
  helpers,
  interrupts,
  memory,
  messages,
  processes,
  realMode,
].flat();

describe('the routine table', () => {
  it('has the guide’s 57 routines', () => {
    expect([...ROUTINES.values()].filter(({ origin }) => origin === 'guide')).toHaveLength(57);
  });

  it('has no routine without a case', () => {
    const covered = new Set(cases.flatMap(([names]) => names.split(' ')));
    expect([...ROUTINES.keys()].filter((name) => !covered.has(name))).toEqual([]);
  });

  it('keeps the routines of 4.x from 3.x, and those of 3.x on 4.x', () => {
    const missingOn = (os) =>
      [...ROUTINES.values()]
        .filter(({ name, origin }) => origin !== 'callback' && !importable(name, os))
        .map(({ name }) => name)
        .sort();
    expect(missingOn('3.11')).toEqual([
      'CYieldIfNeeded',
      'CYieldWithDelay',
      'NetWareAlert',
      'ReadPhysicalMemory',
    ]);
    expect(missingOn('3.12')).toEqual(missingOn('3.11'));
    expect(missingOn('4.11')).toEqual([]);
  });
});

describe('from x86 code', () => {
  it.each(cases)('%s: %s', (names, _title, body) => {
    const called = new Set();
    body((options) => {
      const machine = bootServer(options);
      machine.kernel.routineCalled.listen(({ module, name }) => module.builtIn || called.add(name));
      machine.rules = () => machine.breaches.map(({ rule }) => rule);
      return machine;
    });
    expect(names.split(' ').filter((name) => !called.has(name))).toEqual([]);
  });
});
