import { expect } from 'vitest';
import {
  arg,
  at,
  call,
  cli,
  eax,
  get,
  loadX86,
  note,
  raw,
  set,
  storeFlags,
  tag,
  u32s,
  until,
} from '../../support/x86.ts';

const INTERRUPT_FLAG = 0x200;

/** Which of the given kinds of waiting process ran before the yield came back. */
function whoRuns(boot, routine, kinds) {
  const machine = boot();
  const { scheduler, calls } = machine.kernel;
  const test = loadX86(machine, { functions: { yields: [call(routine)] } });
  const ran = [];
  function* other(kind) {
    ran.push(kind);
  }
  function* yielder() {
    for (const kind of kinds) scheduler.spawn(kind, other(kind), { lowPriority: kind === 'low' });
    yield* calls.enter(test.module, 'sleepAES', test.addressOf('yields'));
    return [...ran];
  }
  return machine.server.complete(yielder());
}

function aesCase(kind, interruptFlag) {
  const [schedule, cancel] = ['Schedule', 'Cancel'].map((verb) => `${verb}${kind}AESProcessEvent`);
  return [
    `${schedule} ${cancel}`,
    'call back once after the delay, move a pending event, and cancel',
    (boot) => {
      const machine = boot();
      const test = loadX86(machine, {
        data: { event: u32s(0, 10, 0, at('callback'), 0, 0) },
        functions: {
          start: [tag('aes'), set('event', get('aes'), 16)],
          schedule: [cli, call(schedule, at('event')), call('GetCurrentTime'), raw('c9c3')],
          cancel: [cli, call(cancel, at('event'))],
          callback: [
            storeFlags('flags'),
            set('argument', arg(0)),
            call('GetCurrentTime'),
            note(eax),
          ],
        },
      });
      const first = test.enter('schedule');
      machine.sleep(30);
      expect([test.log(), test.read('event', 8)]).toEqual([[first + 10], first + 10]);
      expect([test.read('argument'), test.read('flags') & INTERRUPT_FLAG]).toEqual([
        test.addressOf('event'),
        interruptFlag,
      ]);
      test.enter('schedule');
      machine.sleep(5);
      const moved = test.enter('schedule');
      machine.sleep(30);
      test.enter('schedule');
      test.enter('cancel');
      test.enter('cancel');
      machine.sleep(30);
      expect([test.log(), machine.rules()]).toEqual([
        [first + 10, moved + 10],
        ['event-already-scheduled'],
      ]);
    },
  ];
}

export default [
  [
    'CRescheduleLast',
    'lets normal work run, but not low-priority work',
    (boot) => expect(whoRuns(boot, 'CRescheduleLast', ['low', 'normal'])).toEqual(['normal']),
  ],
  [
    'CYieldIfNeeded',
    'yields only to normal work',
    (boot) => {
      expect(whoRuns(boot, 'CYieldIfNeeded', ['low', 'normal'])).toEqual(['normal']);
      expect(whoRuns(boot, 'CYieldIfNeeded', ['low'])).toEqual([]);
    },
  ],
  [
    'CYieldWithDelay',
    'lets low-priority work run too',
    (boot) =>
      expect(whoRuns(boot, 'CYieldWithDelay', ['low', 'normal'])).toEqual(['normal', 'low']),
  ],
  [
    'DelayMyself GetCurrentTime',
    'sleep and count in ticks, and keep every register but EAX and the interrupt flag',
    (boot) => {
      const machine = boot();
      const now = [call('GetCurrentTime'), note(eax)];
      const fill = raw('bb11111111 ba22222222 be33333333 bf44444444 b955555555');
      const keep = [raw('890d'), at('ecx'), raw('8d0413 01f0 01f8'), note(eax), note(get('ecx'))];
      const start = [
        tag('timer'),
        now,
        cli,
        fill,
        call('DelayMyself', 182, get('timer')),
        storeFlags('flags'),
        keep,
        now,
      ];
      const test = loadX86(machine, { functions: { start } });
      const [before, sum, ecx, after] = test.log();
      expect([after - before, sum, ecx, test.read('flags') & INTERRUPT_FLAG]).toEqual([
        182, 0xaaaaaaaa, 0x55555555, 0,
      ]);
      expect(machine.pc.clock.now / 1e9).toBeCloseTo(10, 1);
    },
  ],
  aesCase('NoSleep', 0),
  aesCase('Sleep', INTERRUPT_FLAG),
  [
    'ScheduleSleepAESProcessEvent DelayMyself CYieldIfNeeded',
    'run a callback that blocks while start waits by yielding, and end it with its module',
    (boot) => {
      const machine = boot();
      const test = loadX86(machine, {
        data: { event: u32s(0, 1, 0, at('callback'), 0, 0) },
        functions: {
          start: [
            tag('aes'),
            tag('timer'),
            set('event', get('aes'), 16),
            call('ScheduleSleepAESProcessEvent', at('event')),
            until(get('woke'), call('CYieldIfNeeded')),
          ],
          callback: [
            call('DelayMyself', 400, get('timer')),
            set('woke', 1),
            call('DelayMyself', 50, get('timer')),
            raw('0f0b'),
          ],
        },
      });
      expect(test.read('woke')).toBe(1);
      machine.run('UNLOAD TEST');
      machine.sleep(100);
      expect(
        [...machine.kernel.scheduler.processes].filter(({ name }) => name.startsWith('AES')),
      ).toEqual([]);
    },
  ],
];
