// provo run, with nobody at the console.
import { expect, test } from 'vitest';
import { workshop } from '../cli/support.ts';
import { call, raw, x86Module } from '../support/x86.ts';

function machineWith(start) {
  const shop = workshop();
  shop.ok('new m');
  shop.write('m/dos/TEST.DSK', x86Module({ functions: { start } }));
  const run = (options, lines, more) => {
    const commands = lines.flatMap((line) => ['-c', line]);
    const result = shop.run(['run', 'm', '--no-startup', ...options, ...commands], more);
    return { ...result, text: result.stdout + result.stderr };
  };
  return { ...shop, run };
}

const entering = [raw('bb efbeadde'), call('EnterDebugger')];

test('a stop prints the reason, registers and stack, and exits 3', () => {
  const { status, text } = machineWith(entering).run([], ['LOAD TEST', 'MODULES']);
  expect(text).toMatch(
    /Stopped in the debugger: EnterDebugger[^]*EBX = DEADBEEF[^]*Stack: [^]*start entry/,
  );
  expect(text).not.toContain('MODULES');
  expect(status).toBe(3);
});

test('with --debug the next lines go to the debugger, and after G to the console', () => {
  const { run } = machineWith(entering);
  const lines = ['LOAD TEST', 'Z EBX', 'G', 'MODULES'];
  const typed = run(['--debug'], lines);
  expect(typed.stdout).toMatch(/# Z EBX\nDEADBEEF.*\n# G\nPROVO: MODULES/);
  expect(typed.status).toBe(0);
  expect(run(['--debug'], [], { input: lines.join('\r\n') }).stdout).toBe(typed.stdout);
});

test('a bad line is a message, the script goes on, and the status is 1', () => {
  const { status, stdout } = machineWith(entering).run(
    ['--debug'],
    ['LOAD TEST', 'D (', 'G', 'MODULES'],
  );
  expect(stdout).toMatch(/A value is missing[^]*PROVO: MODULES/);
  expect(status).toBe(1);
});

test('lines that run out leave a stop unanswered, and Q ends the run', () => {
  const { run } = machineWith(entering);
  expect(run(['--debug'], ['LOAD TEST', 'T'])).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('No line is left for the debugger.'),
  });
  const quit = run(['--debug'], ['LOAD TEST', 'Q', 'MODULES']);
  expect(quit.text).not.toContain('MODULES');
  expect(quit.status).toBe(0);
});

test('an abend can be asked about, and is in ABEND.LOG and the alerts', () => {
  const { run, read, ok } = machineWith(raw('31c9 f7f1'));
  const { status, stdout } = run(['--debug'], ['LOAD TEST', 'U EIP 1']);
  expect(stdout).toMatch(/Abend: Divide error[^]*# U EIP 1\n[^]*div ecx/);
  expect(status).toBe(3);
  expect(read('m/dos/ABEND.LOG')).toContain('Abend: Divide error');
  expect(JSON.parse(ok('alerts m --json'))).toMatchObject([{ severity: 'fatal' }]);
});
