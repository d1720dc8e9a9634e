import { describe, expect, it } from 'vitest';
import { bootServer } from '../support/server.ts';
import {
  at,
  call,
  cli,
  forever,
  get,
  inb,
  label,
  outb,
  raw,
  set,
  sti,
  tag,
  u32s,
  x86Module,
} from '../support/x86.ts';

function abendOf(functions, data) {
  const machine = bootServer({ files: { 'BAD.DSK': x86Module({ functions, data }) } });
  machine.run('SET CPU Hog Timeout Amount = 0.2');
  expect(() => machine.run('LOAD BAD', 'WAIT 1')).toThrow();
  expect(machine.server.advance()).toBe('abended');
  return machine;
}

describe('an abend', () => {
  it('names the module, the offset and the registers, on the console, in an alert and in ABEND.LOG', () => {
    const machine = abendOf({ start: [raw('bb78563412 31c9'), label('divide'), raw('f7f1')] });
    for (const text of [machine.output, Buffer.from(machine.dos.read(['ABEND.LOG'])).toString()]) {
      expect(text).toMatch(/Abend: Divide error.*BAD.DSK\+A \(divide\)/);
      expect(text).toContain('EBX = 12345678');
    }
    expect(machine.alerts).toMatchObject([{ severity: 'fatal', module: 'BAD.DSK' }]);
  });

  it.each([
    ['an invalid opcode', [raw('0f0b')], /Invalid opcode.*BAD.DSK\+3/],
    ['a read outside memory', [raw('a1 000000f0')], /F0000000.*BAD.DSK\+3/],
    ['a jump outside memory', [raw('68 000000f0 c3')], /F0000000h, reached from BAD.DSK\+0/],
    ['a spin with interrupts on', [sti, forever()], /CPU hog.*interrupts on.*BAD.DSK/],
    ['a spin with interrupts off', [cli, forever()], /CPU hog.*interrupts off.*BAD.DSK/],
    ['a spin on a port', [forever(inb(0x1f7))], /CPU hog/],
    ['a spin on a routine', [forever(call('GetCurrentTime'))], /CPU hog/],
    [
      'a spin with the timer stopped',
      [outb(0x43, 0x30), outb(0x21, 0xff), forever(raw('f4'))],
      /CPU hog/,
    ],
    ['a halt with interrupts off', [cli, raw('f4')], /halted with interrupts off/],
    ['endless recursion', [raw('e8 fbffffff')], /Stack overflow.*BAD.DSK\+3/],
    ['endless pushing', [forever(raw('50'))], /Stack overflow/],
    [
      'a frame that leaps the guard',
      [raw('81ec 00000200'), call('GetCurrentTime')],
      /Stack overflow/,
    ],
    [
      'a start that yields for ever',
      [forever(call('CRescheduleLast'))],
      /Stalled: a driver has not returned.*BAD.DSK/,
    ],
    [
      'a start that sleeps for ever',
      [tag('timer'), call('DelayMyself', 0xffffffff, get('timer'))],
      /Stalled.*BAD.DSK/,
    ],
    [
      'a reprogrammed PIC',
      [outb(0x20, 0x11), outb(0x21, 8), outb(0x21, 4), outb(0x21, 1)],
      /reprogrammed a PIC/,
    ],
  ])('comes of %s', (_what, start, message) => {
    expect(abendOf({ start }).kernel.abended.message).toMatch(message);
  });

  it('comes of a fault in a timer’s callback too', () => {
    const start = [
      tag('aes'),
      set('event', get('aes'), 16),
      cli,
      call('ScheduleNoSleepAESProcessEvent', at('event')),
    ];
    const machine = abendOf(
      { start, callback: [raw('0f0b')] },
      { event: u32s(0, 2, 0, at('callback'), 0, 0) },
    );
    expect(machine.output).toContain('AES No Sleep, in the noSleepAES entry of BAD.DSK');
  });
});

it.each([
  ['on', sti],
  ['off', cli],
])('an operator can break into a driver that spins with interrupts %s', (_state, interrupts) => {
  const file = x86Module({ functions: { start: [interrupts, label('spin'), forever()] } });
  const { server, kernel } = bootServer({ attended: true, files: { 'SPIN.DSK': file } });
  server.console.type('load spin\r');
  for (let i = 0; i < 5; i++) expect(server.advance()).toBe('busy');
  kernel.freeze.request('the operator');
  expect(server.advance()).toBe('stopped');
  expect(kernel.modules.describe(kernel.cpu.eip)).toBe('SPIN.DSK+4 (spin)');
});
