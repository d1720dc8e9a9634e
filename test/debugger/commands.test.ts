import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { DEBUGGER_COMMANDS } from '../../engine/debugger/commands/index.ts';
import { HISTORY_LENGTH } from '../../engine/debugger/history.ts';
import { Guard } from '../../engine/pc/memory.ts';
import { numberedDisk } from '../pc/rig.ts';
import { at, call, get, label, raw, set, store, tag, u32s } from '../support/x86.ts';
import { prepareEvent, ramDisk } from '../verifier/drivers.ts';
import { callLocal, nested } from './drivers.ts';
import { debugServer, dword, LOAD_SAMPLE, stoppedIn } from './rig.ts';

describe('running', () => {
  test('T enters a call, P passes it, GU leaves it, and Enter repeats', () => {
    const m = stoppedIn(nested);
    m.ask('G again', 'T', '');
    expect(m.where()).toBe('outer');
    m.ask('GU');
    expect([m.where(), m.value('[counter]')]).toEqual(['back', 1]);
    m.ask('G again', 'P', '');
    expect([m.where(), m.value('[counter]')]).toEqual(['back', 2]);
  });

  test('a breakpoint within a call ends P, and that step is then forgotten', () => {
    const m = stoppedIn(nested);
    expect(m.resume('G again', 'P', 'B = count', 'P')).toBe('breakpoint 0');
    expect(m.resume('BCA', 'G')).toBeUndefined();
  });

  test('P passes a recursive call, although it comes by the same address', () => {
    const recurse = [raw('4b 7407'), label('deeper'), callLocal('recurse'), label('back')];
    const m = stoppedIn({
      functions: { start: [raw('bb 04000000'), callLocal('recurse')], recurse },
    });
    m.ask('G deeper', 'T');
    const esp = m.value('ESP');
    m.ask('P');
    expect([m.where(), m.value('ESP')]).toEqual(['back', esp]);
  });

  test('T passes through a support routine, and P over one that blocks', () => {
    const delay = call('DelayMyself', 5, get('timer')).toSpliced(1, 0, label('delay'));
    const m = stoppedIn({ functions: { start: [tag('timer'), delay, delay.toSpliced(1, 1)] } });
    m.ask('G delay', 'P');
    expect(m.where()).toBe('delay+5');
    expect(m.kernel.scheduler.ticks).toBeGreaterThanOrEqual(5);
    m.ask('G DelayMyself');
    expect(m.ask('R')).toContain('DelayMyself(ticks: 5, tag: tag "timer")');
    m.ask('T');
    expect(m.where()).toMatch(/^delay\+/);
    expect(m.kernel.scheduler.ticks).toBeGreaterThanOrEqual(10);
  });

  test('G stops at the first of its addresses, once', () => {
    const m = stoppedIn(nested);
    m.ask('G done count');
    expect(m.where()).toBe('count');
    expect(m.resume('G')).toBeUndefined();
  });
});

describe('breakpoints', () => {
  test('B stops each time, counts, and is listed and cleared', () => {
    const m = stoppedIn(nested);
    expect(m.ask('B')).toBe('No breakpoints are set.');
    m.ask('B = count', 'B done', 'G', 'G');
    expect(m.value('[counter]')).toBe(1);
    expect(m.ask('B')).toMatch(/^0 +at TEST\.DSK\+\w+ \(count\) +2 hits\n1 .*\(done\) +0 hits$/);
    expect(m.resume('BC 0', 'G')).toBe('breakpoint 1');
    expect(m.ask('B = count')).toMatch(/^Breakpoint 0/);
    expect(m.ask('BCA', 'B')).toBe('No breakpoints are set.');
  });

  test('a condition is judged at each hit, and one that fails stops the machine', () => {
    const m = stoppedIn(nested);
    m.ask('B = count [counter] == 1 && ebx == 2', 'G');
    expect(m.value('EBX')).toBe(2);
    expect(m.resume('B = count [FFFFFFF0]', 'G')).toMatch(/condition failed: FFFFFFF0 is outside/);
  });

  test('BW stops behind a write and BR behind a read too, with more than four set', () => {
    const m = stoppedIn(nested);
    for (let i = 0; i < 8; i++) m.ask(`BR = greeting+${i} L 1`);
    expect(m.resume('BW = counter [counter] == 2', 'G')).toMatch(
      /^breakpoint 8, write of 4 bytes at \w+ by TEST\.DSK\+\w+ \(count\)$/,
    );
    expect([m.where(), m.value('[counter]')]).toEqual(['counted', 2]);
    expect(m.resume('BC 8', 'BR = counter+3 L 1', 'G')).toMatch(/read of 4 bytes .*\(counted\)$/);
  });

  test('BW catches a support routine’s write', () => {
    const start = call('CMovB', 'abcd', at('target'), 4);
    const m = stoppedIn({ functions: { start } });
    expect(m.resume('BW = target', 'G')).toMatch(/write of 4 bytes at \w+ by CMovB$/);
    expect(m.ask('D target 4')).toMatch(/abcd$/);
  });

  test('BA waits for its text', () => {
    const alert = (text) => call('QueueSystemAlert', 0, 0, 3, 2, 0, 3, text);
    const m = stoppedIn({ functions: { start: [alert('All is well'), alert('Cable on fire')] } });
    expect(m.resume('BA = "ON FIRE"', 'G')).toMatch(/^breakpoint 0, TEST\.DSK .*Cable on fire$/);
    expect(m.ask('K')).toContain('start entry');
  });

  test('can be set while the machine runs, unlike anything else', () => {
    const m = stoppedIn(nested);
    m.shell.execute('G');
    expect(m.refusal('C counter = 9')).toMatch(/is running/);
    expect(m.resume('B = counted')).toBe('breakpoint 0');
  });

  test('leave nothing that slows the processor once they are cleared', () => {
    const m = stoppedIn(nested);
    const { cpu, memory } = m.kernel;
    m.ask('B = count', 'BR = counter L 100', 'G', 'P', 'BCA');
    expect(memory.guards.some((guards) => guards & Guard.watch)).toBe(false);
    const [step, run] = [vi.spyOn(cpu, 'step'), vi.spyOn(cpu, 'run')];
    m.ask('G');
    expect(step).not.toHaveBeenCalled();
    expect(run.mock.results.map(({ value }) => value)).toEqual(Array(4).fill('trap'));
  });

  test('those in a module go when it is unloaded', () => {
    const m = stoppedIn(nested);
    m.ask('B = greeting', 'BW = greeting', 'B = PutRequest', 'G');
    m.enter('UNLOAD TEST', 'DEBUG');
    expect(m.ask('B')).toMatch(/^2 +at PutRequest +0 hits$/);
  });
});

describe('registers and ports', () => {
  test('R shows what assignments and F change', () => {
    const m = stoppedIn(nested);
    m.ask('eax = 11223344', 'AH = FF', 'SI=eax>>10', 'F CF = 1', 'FLZF = 1', 'F IF = 0');
    expect(m.ask('R')).toMatch(/EAX = 1122FF44.*\nESI = 00001122.*\n.*FLAGS = 00000043 +\(CF ZF\)/);
    expect(m.kernel.cpu.interruptsEnabled).toBe(false);
  });

  test('O and I reach the hardware, in no time and unseen', () => {
    const m = stoppedIn(nested, { disks: [numberedDisk()] });
    const { now } = m.kernel.clock;
    m.ask('BIO = 1F3', 'O 1F3 = 5A');
    expect(m.ask('I 1F3')).toBe('Port 1F3 = 5A');
    expect(m.ask('ID 300')).toBe('Port 300 = FFFFFFFF');
    expect(m.kernel.clock.now).toBe(now);
    expect(m.ask('TRACE')).not.toContain('1F3');
    expect(m.server.verifier.findings).toEqual([]);
    expect(m.resume('G')).toBeUndefined();
  });
});

describe('memory', () => {
  test('D and DD show what C, CW and CD change, and Enter goes on', () => {
    const m = stoppedIn(nested);
    const address = m.value('greeting');
    m.ask('C greeting = "J", 65', 'CW greeting+2 = 7272', 'CD greeting+4 = 21212179');
    expect(m.ask('D greeting 8')).toMatch(/ 4A 65 72 72 79 21 21 21 +Jerry!!!$/);
    expect(m.ask('')).toMatch(new RegExp(`^${dword(address + 8)} .* orld`));
    expect(m.ask('DD greeting 8')).toMatch(/ 7272654A 21212179 /);
  });

  test('C alone asks for each byte', () => {
    const m = stoppedIn(nested);
    m.ask('C greeting');
    expect(m.shell.prompt).toBe(`${dword(m.value('greeting'))} (48) = `);
    expect(m.ask('59', '', '"ww"', '.', 'D greeting 5')).toMatch(/Yewwo$/);
  });

  test('changed code runs, although the old code has run already', () => {
    const m = stoppedIn(nested);
    m.ask('G back', 'C count+1 = 0D', 'G');
    expect(m.module.read('counter') | 0).toBe(-1);
  });

  test('DL follows a list to its end', () => {
    const data = { first: u32s(0xaa, at('second')), second: u32s(0xbb, 0) };
    const m = stoppedIn({ functions: {}, data });
    expect(m.ask('DL +4 first 8')).toContain(`The link is ${dword(m.value('second'))}.`);
    expect(m.ask('')).toMatch(/ BB 00 /);
    expect(m.ask('')).toBe('The list ends here.');
  });

  test('M finds text and bytes, within its length', () => {
    const m = stoppedIn(nested);
    const found = dword(m.value('greeting+7'));
    expect(m.ask('M 0 "world" 0')).toMatch(new RegExp(`^${found} `));
    expect(m.ask('M greeting L C 77 6F 72 6C 64')).toMatch(new RegExp(`^${found} `));
    expect(m.ask('M greeting L B "world"')).toBe('The pattern was not found.');
    expect(m.ask('M 0 0')).toMatch(/There are more/);
  });

  test('U names labels, variables and imports', () => {
    const m = stoppedIn(nested);
    expect(m.ask('U count 1')).toMatch(/^count:\n\w{8} +FF05\w{8} +inc dword \[counter\]$/);
    expect(m.ask('U returned 1')).toMatch(/call GetCurrentTime$/);
    expect(m.ask('U')).toMatch(/^returned\+5:/);
  });
});

describe('displays', () => {
  test('K walks through calls by pointer', () => {
    const m = stoppedIn(nested);
    expect(m.ask('G count', 'K').match(/\(\w+\).*/g)).toEqual([
      '(count)',
      '(returned)',
      '(back), start entry',
    ]);
  });

  test('Z evaluates, and N makes and removes symbols', () => {
    const m = stoppedIn(nested);
    expect(m.ask('Z -2')).toMatch(/^FFFFFFFE +decimal 4294967294 \(-2\) +binary 1{31}0$/);
    m.ask('N mine = count+2');
    expect(m.value('MINE - TEST:count')).toBe(2);
    expect(m.ask('N')).toMatch(/mine +defined with N[^]*counter +TEST\.DSK/);
    m.ask('N -mine', 'N other 1', 'N --');
    expect(m.refusal('Z mine')).toContain('"mine" is not');
    expect(m.refusal('Z other')).toContain('"other" is not');
  });

  test('every name that is shown for an address leads back to it', () => {
    const m = stoppedIn(nested);
    for (const text of ['count+1', 'counter', 'PutRequest', '[esp]']) {
      const address = m.value(text);
      expect(m.value(m.debug.symbols.nameOf(address))).toBe(address);
      expect(m.value(m.debug.symbols.describe(address).replace(/ \(.*/, ''))).toBe(address);
    }
  });

  test('? says who allocated an address, also after it was freed', () => {
    const start = [
      [tag('alloc', 'Buffers'), call('Alloc', 0x40, get('alloc')), store('block')],
      [label('got'), call('Free', get('block')), label('freed')],
    ];
    const m = stoppedIn({ functions: { start } });
    expect(m.ask('G got', '? [block]+8')).toMatch(
      /offset 8 in 64 bytes.*\n +TEST\.DSK got it from Alloc at TEST\.DSK\+.*"Buffers"\.$/,
    );
    expect(m.ask('G freed', '? [block]')).toContain('It has been freed.');
    expect(m.ask('?')).toContain('(freed)');
    expect(m.ask('? esp')).toContain('The process "Test" has this stack.');
    expect(m.ask('? FFFFFFFF')).toContain('outside memory');
  });

  test('.A, .M, .P, .R, .S and V', () => {
    const m = stoppedIn(nested);
    expect(m.ask('.A')).toMatch(/^Stopped in the debugger: the start of TEST\.DSK[^]*Stack:/);
    expect(m.ask('.M')).toContain(`TEST.DSK  code ${dword(m.value('start'))}`);
    expect(m.ask('.P')).toMatch(/^0 +Test +running, in the start entry of TEST\.DSK/);
    expect(m.ask('.R')).toBe(m.ask('.P 0'));
    expect(m.ask('.R')).toMatch(/Stack from .*\n.*\(start\), start entry/);
    const [handle] = m.ask('.S').split(' ');
    expect(m.ask(`.S ${handle}`)).toContain('Loading module TEST.DSK');
    expect(m.ask('V')).toContain('--- System Console ---');
  });

  test('K shows where a process that waits in a driver stands', () => {
    const start = [
      tag('timer'),
      prepareEvent(1, 'wait'),
      call('ScheduleSleepAESProcessEvent', at('event')),
    ];
    const wait = [label('waiting'), call('DelayMyself', 1000, get('timer'))];
    const m = stoppedIn({ data: { event: 24 }, functions: { start, wait } });
    m.ask('G');
    m.sleep(3);
    m.enter('DEBUG');
    const [, number] = /^(\w+) .*in the sleepAES entry/m.exec(m.ask('.P'));
    expect(m.ask(`K ${number}`)).toMatch(/DelayMyself\(ticks: 3E8.*\n.*\(waiting\+\w+\), sleepAES/);
  });

  test('DT shows cards, disks, IOConfig, requests and AES events by field', () => {
    const m = debugServer({ disks: [numberedDisk()] });
    m.enter('DEBUG', LOAD_SAMPLE);
    m.ask('B = PutRequest', 'G');
    const shown = (type) =>
      m.ask(`DT ${new RegExp(`^(\\w+) +${type} `, 'm').exec(m.ask('DT'))[1]}`);
    expect(shown('IOConfig')).toMatch(/IOPort0 +01F0[^]*Interrupt0 +0E/);
    expect(shown('Card')).toMatch(/IOCTLPoll +\w+ +IDE386\.DSK\+/);
    expect(shown('Disk')).toContain('20,160 sectors');
    expect(shown('AESEvent')).toMatch(/IDE386\.DSK\+\w+ \(WatchChannel\)/);
    expect(shown('IORequest')).toMatch(/Function +00 +random read/);
    expect(m.ask('DT IORequest request')).toBe(m.ask('DT request'));
    expect(m.ask('T', 'TRACE 100')).toMatch(
      /IRQ E\n.*interrupt entry\n.*in 1F7 = 58[^]*PutRequest\(disk: device #0.*random read/,
    );
  });

  test('DT lists no IOConfig for a card that has none', () => {
    const m = stoppedIn(ramDisk());
    expect(m.ask('G scan', 'DT')).toMatch(/^\w+ +Card +TEST\.DSK\nTypes/);
  });

  test('TRACE keeps the last events, and folds a driver’s polling', () => {
    const calls = [raw('bb'), u32s(HISTORY_LENGTH + 9), call('GetCurrentTime'), raw('4b 75f4')];
    const polls = [raw('ba f7010000 b9 e8030000 ec e2fd')];
    const m = stoppedIn({ functions: { start: [calls, polls, set('x', 0), label('end')] } });
    const lines = m.ask('G end', 'TRACE FFFFFFFF').split('\n');
    expect(lines).toHaveLength(HISTORY_LENGTH);
    expect(lines[0]).toMatch(/GetCurrentTime\(\) = \d+$/);
    expect(lines.at(-1)).toMatch(/in 1F7 = \w\w \(1000 times\)$/);
  });

  test('H lists every command', () => {
    const help = stoppedIn(nested).ask('H');
    const names = [...DEBUGGER_COMMANDS.values()].map(({ name }) => name);
    expect(names.filter((name) => name !== 'H' && !help.includes(`\n  ${name} `))).toEqual([]);
  });
});

describe('a bad line', () => {
  test.each([
    ['XYZZY', /no command "XYZZY"/],
    ['Z', /A value is missing at the end/],
    ['Z (1', /"\)" is missing/],
    ['Z 1 2', /"2" was not expected/],
    ['Z 1/0', /divides by zero/],
    ['Z 100000000', /does not fit in 32 bits/],
    ['Z nowhere+4', /"nowhere" is not/],
    [`Z ${'('.repeat(100)}`, /nested 64 deep/],
    ['Z [7FFFFE]', /00800000 is outside memory, which ends at 007FFFFF/],
    ['D FFFFFFF0', /outside memory/],
    ['D 0 0', /from 1 to 10000/],
    ['U 0 FFFFFF', /from 1 to 1000/],
    ['C 7FFFFF = 1 2', /outside memory/],
    ['C 0 = 100', /too large for 1 byte/],
    ['B = 9000000', /outside memory/],
    ['B = count eax ==', /A value is missing/],
    ['BW = 0 L 0', /at least 1/],
    ['BIO = FFFF L 2', /no port 10000/],
    ['BIRQ = 14', /Numbers are hexadecimal/],
    ['BC 7', /no breakpoint 7/],
    ['G 9000000', /outside memory/],
    ['AL = 100', /too large for AL/],
    ['F XF = 1', /The flags are/],
    ['O 80 = 100', /too large/],
    ['N eax 1', /cannot be a symbol/],
    ['DT 4', /knows of no structure/],
    ['DT Disk 4', /not the handle of a disk/],
    ['.P 99', /no process 99/],
    ['.S 4', /not a screen/],
    ['Z \x1b[2J', /before "\\x1B\[2J"/],
  ])('%j is a message, and changes nothing', (line, message) => {
    const m = stoppedIn(nested);
    expect(m.refusal(line)).toMatch(message);
    expect(m.resume('G')).toBeUndefined();
    expect(m.module.read('counter')).toBe(3);
  });

  test('of any words is answered, whatever state they leave the registers in', () => {
    const m = stoppedIn(nested, { disks: [numberedDisk()] });
    const names = [...DEBUGGER_COMMANDS]
      .filter(([, { resumes }]) => !resumes)
      .map(([name]) => name);
    const words =
      '0 1 10 7FFFFF 7FFFFC 800000 FFFFFFFF eip esp count TEST TEST:data PutRequest IORequest Disk L = + - [ ] ( ) ? , . : " "a" constructor __proto__';
    const line = fc.tuple(
      fc.constantFrom(...names, 'EIP =', 'ESP =', 'FLAGS =', ''),
      fc.array(fc.oneof(fc.constantFrom(...words.split(' ')), fc.string({ maxLength: 2 })), {
        maxLength: 4,
      }),
    );
    fc.assert(
      fc.property(line, ([name, rest]) => {
        m.debug.withdraw();
        const { lines } = m.shell.execute([name, ...rest].join(' '));
        expect(lines.join('')).not.toMatch(/undefined|NaN|\p{Cc}/u);
      }),
      { numRuns: 3000 },
    );
  });
});
