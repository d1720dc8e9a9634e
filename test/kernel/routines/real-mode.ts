import { expect } from 'vitest';
import { PRIMARY_IDE } from '../../support/server.ts';
import {
  at,
  call,
  cli,
  eax,
  get,
  load,
  loadX86,
  note,
  peek,
  raw,
  storeFlags,
  tag,
} from '../../support/x86.ts';

const Flag = { carry: 0x1, zero: 0x40, interrupt: 0x200 };
const EISA_BOARD = { name: 'aha174x', kind: 'aha174x', slot: 3, port: 0x3c80, irq: 11 };

const getWorkspace = call(
  'GetRealModeWorkSpace',
  at('semaphore'),
  at('workspace'),
  at('segment'),
  at('offset'),
  at('size'),
);
const setWord = (offset, operand) => [load(operand), raw('66a3'), at('input', offset)];

/** The guide's sequence for finding a board's interrupt. */
function readConfiguration(slot) {
  const input = [
    setWord(0, 0xd801),
    setWord(4, slot),
    setWord(10, get('offset')),
    setWord(14, get('segment')),
    setWord(18, 0x15),
  ];
  return {
    data: { input: 20, output: 24 },
    functions: {
      start: [
        getWorkspace,
        call('CPSemaphore', get('semaphore')),
        input,
        raw('83c801'),
        call('DoRealModeInterrupt', at('input'), at('output')),
        storeFlags('flags'),
        note(eax),
        peek(get('workspace'), 0xb2),
        raw('83e00f'),
        note(eax),
        call('CVSemaphore', get('semaphore')),
      ],
    },
  };
}

const answerOf = (test) => ({
  ah: test.bytes('output', 2)[1],
  carry: test.read('output', 18) & Flag.carry,
  zero: test.read('flags') & Flag.zero,
});

export default [
  [
    'GetRealModeWorkSpace CPSemaphore DoRealModeInterrupt CVSemaphore',
    'read an EISA board’s configuration as in the guide’s example',
    (boot) => {
      const machine = boot({ adapters: [PRIMARY_IDE, EISA_BOARD] });
      const test = loadX86(machine, readConfiguration(3));
      expect([test.log(), answerOf(test)]).toEqual([[0, 11], { ah: 0, carry: 0, zero: Flag.zero }]);
      expect(test.read('segment') * 16 + test.read('offset')).toBe(test.read('workspace'));
      expect(test.read('size')).toBeGreaterThanOrEqual(320);
      expect(answerOf(loadX86(machine, readConfiguration(5), { name: 'EMPTY' }))).toMatchObject({
        ah: 0x83,
        carry: 1,
      });
      expect(machine.rules()).toEqual([]);
    },
  ],
  [
    'DoRealModeInterrupt',
    'is told "not EISA" on ISA, and fails with the zero flag clear after REMOVE DOS',
    (boot) => {
      const machine = boot({ bus: 'isa' });
      const test = loadX86(machine, readConfiguration(3));
      expect(answerOf(test)).toEqual({ ah: 0x86, carry: 1, zero: Flag.zero });
      machine.run('REMOVE DOS');
      test.enter('start', 'start');
      expect([test.log()[2], answerOf(test).zero]).toEqual([1, 0]);
    },
  ],
  [
    'CPSemaphore CVSemaphore',
    'keep a second process out; the first leaves interrupts off and the second turns them on',
    (boot) => {
      const machine = boot();
      const user = (id) => [
        cli,
        call('CPSemaphore', get('semaphore')),
        storeFlags('held'),
        note(id),
        call('DelayMyself', 3, get('timer')),
        note(id),
        call('CVSemaphore', get('semaphore')),
        storeFlags('released'),
      ];
      const test = loadX86(machine, {
        functions: { start: [tag('timer'), getWorkspace], one: user(1), two: user(2) },
      });
      const { calls, scheduler } = machine.kernel;
      machine.server.complete(
        scheduler.all(
          ['one', 'two'].map((name) => calls.enter(test.module, 'start', test.addressOf(name))),
        ),
      );
      expect(test.log()).toEqual([1, 1, 2, 2]);
      expect([test.read('held') & Flag.interrupt, test.read('released') & Flag.interrupt]).toEqual([
        0,
        Flag.interrupt,
      ]);
    },
  ],
];
