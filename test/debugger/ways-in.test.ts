import { describe, expect, test } from 'vitest';
import { numberedDisk } from '../pc/rig.ts';
import {
  at,
  call,
  cli,
  forever,
  get,
  inb,
  increment,
  label,
  outb,
  probe,
  raw,
  sti,
  tag,
  x86Module,
} from '../support/x86.ts';
import { badOut } from '../verifier/drivers.ts';
import { debugServer, dword, stoppedIn } from './rig.ts';

const RECALIBRATE = 0x10;

function loading(start, options) {
  const machine = debugServer(options);
  machine.put('TEST.DSK', x86Module({ functions: { start } }));
  return machine;
}

describe('a stop', () => {
  test.each([
    ['EnterDebugger', call('EnterDebugger').slice(0, 2)],
    ['int 3', raw('cc')],
  ])('by %s comes behind that instruction, and the driver goes on', (reason, code) => {
    const machine = loading([code, label('behind'), increment('after')]);
    expect(machine.enter('LOAD TEST')).toBe(reason);
    expect(machine.where()).toBe('behind');
    expect(probe(machine).read('after')).toBe(0);
    expect(machine.resume('G')).toBeUndefined();
    expect(machine.result()).toBe(true);
    expect(probe(machine).read('after')).toBe(1);
  });

  test('by LOAD -D comes at the first instruction, of a built-in driver too', () => {
    const machine = loading([], { disks: [numberedDisk()] });
    expect(machine.enter('LOAD -D TEST', 'load -d IDE PORT=1F0 INT=E')).toMatch(/start of TEST/);
    expect(machine.where()).toBe('start');
    expect(machine.resume('G')).toBe('the start of IDE.DSK');
    expect(machine.ask('R')).toBe('In the start entry of the built-in IDE.DSK');
    expect(machine.resume('G')).toBeUndefined();
    expect(machine.kernel.devices.all).toHaveLength(1);
  });

  test('by DEBUG has no registers, and T goes to the next driver', () => {
    const machine = loading([]);
    expect(machine.enter('DEBUG', 'LOAD TEST')).toBe('the DEBUG command');
    expect(machine.refusal('Z EAX')).toMatch(/No driver is running/);
    machine.ask('T');
    expect(machine.where()).toBe('start');
  });
});

describe('a driver that halts until its interrupt', () => {
  const halting = {
    functions: {
      start: [
        [
          tag('interrupt'),
          cli,
          call('SetHardwareInterrupt', 14, at('service'), get('interrupt'), 0, 0, 0),
        ],
        [
          outb(0x1f6, 0xe0),
          outb(0x1f7, RECALIBRATE),
          sti,
          label('halt'),
          raw('f4'),
          label('woken'),
        ],
      ],
      service: [inb(0x1f7), increment('served'), call('CDoEndOfInterrupt', 14)],
    },
  };

  test('is stepped past it, and the service routine runs unseen', () => {
    const m = stoppedIn(halting, { disks: [numberedDisk()] });
    m.ask('G halt', 'T');
    expect([m.where(), m.value('[served]')]).toEqual(['woken', 1]);
  });

  test('shows in the call stack below the service routine', () => {
    const m = stoppedIn(halting, { disks: [numberedDisk()] });
    expect(m.ask('G service', 'K')).toMatch(
      /\(service\), interrupt entry\n.*\(woken\), start entry$/,
    );
  });
});

describe('with a person at the console', () => {
  const advance = ({ server }, slices = 5) => {
    for (let i = 0; i < slices; i++) server.advance();
  };

  test.each([
    ['on', sti],
    ['off', cli],
  ])('Alt+Esc breaks into a driver that spins with interrupts %s', (_, flag) => {
    const start = [flag, label('spin'), forever(), label('out')];
    const machine = loading(start, { attended: true });
    const { server } = machine;
    server.console.type('LOAD TEST\r');
    while (!machine.kernel.calls.frame) server.advance();
    server.console.type('\x1b\x1b');
    advance(machine);
    expect(machine.output).toContain('Stopped in the debugger: the operator');
    expect(machine.output).toMatch(/jmp spin\nH lists .*\n.*# /);

    server.console.type('EIP = out\rG\rMODULES\r');
    advance(machine);
    expect(machine.output.split('MODULES')[1]).toContain('TEST.DSK');
  });

  test('the clock stands still from the moment of the stop', async () => {
    const machine = debugServer({ attended: true });
    const { server, kernel } = machine;
    while (server.advance() !== 'idle');
    server.console.type('\x1b\x1b');
    const { now } = kernel.clock;
    await new Promise((resolve) => setTimeout(resolve, 5));
    server.console.type('I 1F7\r');
    advance(machine);
    expect(machine.output).toContain('Port 1F7 = ');
    expect(kernel.clock.now).toBe(now);
  });

  test('Q and Ctrl-C ask before they switch off', () => {
    const { server, debug } = debugServer({ attended: true });
    let quits = 0;
    debug.quit.listen(() => quits++);
    server.console.type('\x1b\x1b');
    server.console.type('Q\rn\r');
    server.console.type('\x03');
    expect(quits).toBe(0);
    server.console.type('y\r');
    expect(quits).toBe(1);
  });

  test('the terminal reports its own steps, and not those of the window or gdb', () => {
    const machine = loading(raw('90 90'), { attended: true });
    const reports = () => machine.output.match(/EIP = /g).length;
    machine.server.console.type('LOAD -D TEST\rT\r');
    advance(machine);
    expect(reports()).toBe(2);
    machine.debug.step('into');
    advance(machine);
    expect(machine.where()).toBe('start+3');
    expect(reports()).toBe(2);
  });
});

describe('an abend', () => {
  const faulty = [raw('b8 78563412'), label('here'), raw('0f0b')];
  const log = ({ dos }) => Buffer.from(dos.read(['ABEND.LOG'])).toString();

  test('can be looked at, but not gone on from', () => {
    const machine = loading(faulty);
    expect(machine.enter('LOAD TEST')).toMatch(/^Abend: Invalid opcode.*\(here\)/);
    expect(machine.where()).toBe('here');
    expect(machine.ask('.A')).toContain('EAX = 12345678');
    expect(machine.ask('K')).toMatch(/\(here\), start entry$/);
    expect(machine.ask('.P')).toContain('abended, in the start entry of TEST.DSK');
    for (const line of ['G', 'T', 'P', 'GU']) expect(machine.refusal(line)).toMatch(/cannot go on/);
  });

  test('is written to ABEND.LOG, after the earlier ones, and raises one fatal alert', () => {
    const machine = loading(faulty, { files: { 'ABEND.LOG': 'An earlier one\r\n' } });
    machine.enter('LOAD TEST');
    machine.server.advance();
    const code = dword(machine.value('TEST'));
    expect(log(machine)).toMatch(/^An earlier one\r\n.*NetWare 4\.11.*\r\nAbend: Invalid opcode/);
    expect(log(machine)).toContain('EAX = 12345678');
    expect(log(machine)).toContain(`TEST.DSK  code at ${code}h`);
    expect(log(machine).match(/Abend:/g)).toHaveLength(1);
    expect(machine.alerts).toMatchObject([{ severity: 'fatal', module: 'TEST.DSK' }]);
  });

  test('after a wild jump still shows who made it', () => {
    const machine = loading([raw('b8 000000f0 ffd0'), label('from')]);
    expect(machine.enter('LOAD TEST')).toMatch(/^Abend/);
    expect(machine.ask('R')).toContain('EIP is outside memory.');
    expect(machine.ask('K')).toContain('(from)');
    expect(machine.refusal('U')).toMatch(/outside memory/);
  });
});

describe('a finding of the verifier', () => {
  const start = [badOut(0x300, 1), label('behind')];

  test('stops the machine after BF, and its place is an expression', () => {
    const machine = loading(start);
    machine.enter('DEBUG', 'LOAD TEST');
    const reason = machine.resume('BF = no such rule', 'BF', 'G');
    expect(reason).toMatch(/^breakpoint 1, [\w-]+ at TEST\.DSK\+\w+ \(here\)/);
    expect(machine.where()).toBe('behind');
    const [{ at }] = machine.server.verifier.findings;
    expect(machine.ask(`U ${at} 1`)).toMatch(/^here:\n.* out dx, al$/);
    expect(machine.resume('G')).toBeUndefined();
  });

  test('under STRICT leaves the debugger at the instruction', () => {
    const machine = loading(start);
    expect(machine.enter('SET Driver Verifier = STRICT', 'LOAD TEST')).toMatch(/Driver verifier/);
    expect(machine.where()).toBe('here');
    expect(machine.value('EDX')).toBe(0x300);
    expect(machine.ask('I 301')).toBe('Port 301 = FF');
    expect(machine.ask('TRACE')).not.toContain('in 301');
  });

  test('under STRICT, in a call, shows the routine with its arguments and its caller', () => {
    const machine = loading(call('Alloc', 0x40, 0x1234));
    expect(machine.enter('SET Driver Verifier = STRICT', 'LOAD TEST')).toMatch(/calling Alloc/);
    expect(machine.ask('K')).toMatch(/Alloc\(\w+: 40, tag: 00001234\)\n.*\(start\+\w+\), start/);
  });
});
