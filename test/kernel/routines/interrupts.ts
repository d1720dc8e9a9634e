import { expect } from 'vitest';
import {
  arg,
  at,
  call,
  cli,
  eax,
  get,
  increment,
  loadX86,
  note,
  raw,
  returns,
  storeFlags,
  tag,
} from '../../support/x86.ts';

const INTERRUPT_FLAG = 0x200;

const attach = (irq, entry, { atRear = 0, shared = 0 } = {}) => [
  call('SetHardwareInterrupt', irq, at(entry), get('interrupt'), atRear, shared, at('secondEoi')),
  note(eax),
];

function pulse(machine, irq) {
  const line = machine.pc.pics.line(irq);
  line.raise();
  machine.sleep(1);
  line.lower();
}

function pics({ pc }) {
  const { primary, secondary } = pc.pics.snapshot();
  const masks = primary.imr | (secondary.imr << 8);
  return {
    masked: (irq) => Boolean(masks & (1 << irq)),
    inService: primary.isr | (secondary.isr << 8),
  };
}

export default [
  [
    'SetHardwareInterrupt CDoEndOfInterrupt ClearHardwareInterrupt',
    'serve a line with interrupts off, end it on both PICs, and mask it again',
    (boot) => {
      const machine = boot();
      const test = loadX86(machine, {
        functions: {
          start: [tag('interrupt'), cli, attach(11, 'service')],
          service: [storeFlags('flags'), increment('served'), call('CDoEndOfInterrupt', 11)],
          detach: [cli, call('ClearHardwareInterrupt', 11, at('service'))],
        },
      });
      expect([test.log(), test.read('secondEoi')]).toEqual([[0], 1]);
      pulse(machine, 11);
      pulse(machine, 11);
      expect([
        test.read('served'),
        test.read('flags') & INTERRUPT_FLAG,
        pics(machine).inService,
      ]).toEqual([2, 0, 0]);
      expect(machine.kernel.interrupts.realModeMask & (1 << 11)).not.toBe(0);
      test.enter('detach');
      expect([
        pics(machine).masked(11),
        machine.kernel.interrupts.realModeMask & (1 << 11),
      ]).toEqual([true, 0]);
      expect(machine.rules()).toEqual([]);
      test.enter('detach');
      expect(machine.rules()).toEqual(['bad-argument']);
    },
  ],
  [
    'SetHardwareInterrupt',
    'refuses a line that is taken, not shared by all, the board’s, or not there',
    (boot) => {
      const machine = boot();
      const shared = { shared: 1 };
      const start = [
        tag('interrupt'),
        cli,
        attach(5, 'a'),
        attach(5, 'a', shared),
        attach(7, 'a', shared),
        attach(7, 'a'),
        attach(0, 'a'),
        attach(16, 'a'),
      ];
      expect(loadX86(machine, { functions: { start, a: [] } }).log()).toEqual([0, 1, 0, 1, 1, 1]);
      expect(machine.output).toContain('interrupt 5h is in use by TEST.DSK');
    },
  ],
  [
    'SetHardwareInterrupt ClearHardwareInterrupt',
    'chain at the front or the rear, stop at the routine that claims, and mask with the last',
    (boot) => {
      const machine = boot();
      const test = loadX86(machine, {
        functions: {
          start: [
            tag('interrupt'),
            cli,
            attach(10, 'middle', { shared: 1 }),
            attach(10, 'rear', { shared: 1, atRear: 1 }),
            attach(10, 'front', { shared: 1 }),
          ],
          front: [note(1), returns(1)],
          middle: [note(2), call('CDoEndOfInterrupt', 10)],
          rear: [note(3), returns(1)],
          detach: [cli, call('ClearHardwareInterrupt', 10, arg(0))],
        },
      });
      const detach = (name) => test.enter('detach', 'unload', test.addressOf(name));
      pulse(machine, 10);
      detach('middle');
      pulse(machine, 10);
      expect(test.log().slice(3)).toEqual([1, 2, 1, 3]);
      expect(machine.alerts.map(({ message }) => message)).toEqual([
        expect.stringContaining('Spurious hardware interrupt 10'),
      ]);
      detach('front');
      expect(pics(machine).masked(10)).toBe(false);
      detach('rear');
      expect(pics(machine).masked(10)).toBe(true);
    },
  ],
  [
    'SetHardwareInterrupt',
    'survives a missing EOI, and tells of a lost interrupt',
    (boot) => {
      const machine = boot();
      const test = loadX86(machine, {
        functions: {
          start: [tag('interrupt'), cli, attach(12, 'service'), attach(5, 'service')],
          service: [increment('served')],
        },
      });
      pulse(machine, 12);
      pulse(machine, 12);
      expect([test.read('served'), machine.rules()]).toEqual([2, ['missing-eoi', 'missing-eoi']]);
      for (const irq of [5, 12]) {
        machine.pc.pics.line(irq).glitch();
        machine.sleep(1);
      }
      expect(machine.alerts.map(({ message }) => message)).toEqual([
        expect.stringMatching(/primary .* lost/),
        expect.stringMatching(/secondary .* lost/),
      ]);
      expect([test.read('served'), pics(machine).inService]).toEqual([2, 0]);
    },
  ],
  [
    'CDisableHardwareInterrupt CCheckHardwareInterrupt CEnableHardwareInterrupt',
    'hold a request back, see it, and let it in',
    (boot) => {
      const machine = boot();
      const test = loadX86(machine, {
        functions: {
          start: [
            tag('interrupt'),
            cli,
            attach(5, 'service'),
            call('CDisableHardwareInterrupt', 5),
          ],
          service: [increment('served'), call('CDoEndOfInterrupt', 5)],
          look: [cli, call('CCheckHardwareInterrupt', 5), raw('c9c3')],
          enable: [cli, call('CEnableHardwareInterrupt', 5)],
        },
      });
      expect(test.enter('look')).toBe(0);
      machine.pc.pics.line(5).raise();
      machine.sleep(1);
      expect([test.enter('look'), test.read('served'), test.read('secondEoi')]).toEqual([1, 0, 0]);
      test.enter('enable');
      machine.sleep(1);
      expect([test.enter('look'), test.read('served')]).toEqual([0, 1]);
    },
  ],
  [
    'CAdjustRealModeInterruptMask CUnAdjustRealModeInterruptMask DoRealModeInterrupt',
    'change the mask that is in the PICs during a real-mode call',
    (boot) => {
      const machine = boot();
      const masks = [];
      const { bios } = machine.pc;
      const service = bios.interrupt.bind(bios);
      bios.interrupt = (...args) => {
        masks.push(pics(machine).masked(11));
        service(...args);
      };
      const realModeCall = call('DoRealModeInterrupt', at('input'), at('output'));
      const start = [
        tag('interrupt'),
        cli,
        attach(11, 'a'),
        realModeCall,
        call('CAdjustRealModeInterruptMask', 11),
        realModeCall,
        call('CUnAdjustRealModeInterruptMask', 11),
        realModeCall,
      ];
      loadX86(machine, {
        functions: { start, a: [] },
        data: { input: [...Array(18).fill(0), 0x12, 0], output: 20 },
      });
      expect([masks, pics(machine).masked(11)]).toEqual([[true, false, true], false]);
    },
  ],
];
