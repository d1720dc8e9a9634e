import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { spawn as spawnOnTerminal } from 'node-pty';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { makeProgram } from '../../main/cli/program.ts';
import { TOUR } from '../../main/machine/demo-tour.ts';
import { cliPath } from '../support/cli.ts';
import { raw, x86Module } from '../support/x86.ts';
import { workshop } from './support.ts';

const PATIENTLY = { timeout: 30_000 };

function startPiped(folder, ...args) {
  const child = spawn(process.execPath, [cliPath(), ...args], { cwd: folder });
  onTestFinished(() => child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const shows = (text) => vi.waitFor(() => expect(output).toContain(text), PATIENTLY);
  return { child, shows, closed: once(child, 'close'), output: () => output };
}

describe('provo run', () => {
  it('runs every line, goes down, and tells by its status whether one failed', () => {
    const { ok, run, write } = workshop();
    ok('new m');
    expect(ok('run m -c MODULES')).toMatch(/MODULES\n[^]*IDE.DSK[^]*is down/);
    expect(ok('run m --no-startup -c MODULES')).not.toContain('IDE.DSK');
    expect(run('run m -c NONSENSE -c VERSION')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('PROVO: VERSION'),
    });
    const input = Buffer.from('\ufeffecho één\r\nECHO two', 'utf16le');
    expect(ok('run m', { input })).toMatch(/^één\n[^]*^two\n/m);
    write('m/dos/BAD.DSK', x86Module({ functions: { start: raw('0f0b') } }));
    expect(run(['run', 'm', '-c', 'LOAD BAD'])).toMatchObject({
      status: 3,
      stdout: expect.stringContaining('EAX = '),
    });
    expect(JSON.parse(ok('alerts m --json --severity fatal --since 1h'))).toHaveLength(1);
    expect(ok('alerts m --csv --until 2001-01-01')).toMatch(
      /^time,severity,locus,class,module,message.*\r\n$/,
    );
  });

  it('keeps others out while it runs, but not after it was killed', async () => {
    const { ok, fails, path } = workshop();
    ok('new m');
    const { child, shows, closed } = startPiped(path(), 'run', 'm');
    child.stdin.write('ECHO still here\n');
    await shows('\nstill here');
    fails('run m -c VERSION', 1, /in use by another process/);
    fails('adapter add m ide', 1, /in use/);
    ok('alerts m');
    child.kill('SIGKILL');
    await closed;
    ok('run m -c VERSION');
  });

  it('goes down at Ctrl-C with all that was written', async () => {
    const shop = workshop();
    shop.server();
    const script = ['COPY C:\\STARTUP.NCF SYS:', 'ECHO copied', ...Array(500).fill('WAIT 300')];
    const { child, shows, closed, output } = startPiped(
      shop.path(),
      'run',
      'm',
      ...script.flatMap((line) => ['-c', line]),
    );
    await shows('\ncopied');
    child.kill('SIGINT');
    expect(await closed).toEqual([1, null]);
    expect(output()).toMatch(/is down[^]*Cancelled/);
    expect(shop.ok('ls m')).toContain('SYS:STARTUP.NCF');
  });

  it('finishes quietly when its reader leaves', async () => {
    const { ok, path } = workshop();
    ok('new m');
    const { child, closed, output } = startPiped(path(), 'run', 'm', '-c', 'HELP', '-c', 'HELP');
    child.stdout.destroy();
    expect(await closed).toEqual([0, null]);
    expect(output()).toBe('');
  });

  it.each([
    ['Ctrl-D', '\x04'],
    ['DOWN', 'down\r'],
  ])('takes keys from a terminal until %s', async (_, keys) => {
    const { ok, path } = workshop();
    ok('new m');
    const terminal = spawnOnTerminal(process.execPath, [cliPath(), 'run', 'm'], { cwd: path() });
    onTestFinished(() => terminal.kill());
    let screen = '';
    terminal.onData((text) => (screen += text));
    const exit = new Promise((resolve) => terminal.onExit(resolve));
    await vi.waitFor(() => expect(screen).toContain('PROVO: '), PATIENTLY);
    terminal.write('echo wrong\x7f\x7f\x7f\x7f\x7fright\r');
    await vi.waitFor(() => expect(screen).toMatch(/^right\r?$/m), PATIENTLY);
    terminal.write(keys);
    expect(await exit).toMatchObject({ exitCode: 0 });
    expect(screen).toContain('is down');
  });
});

describe('the demo machine', () => {
  it('has a tour whose every command works, and does what the text says', () => {
    const { ok, read } = workshop();
    ok('new demo --demo');
    const commands = Object.values(TOUR).flatMap((text) => text.match(/(?<=^ {2})\S.*/gm));
    const screen = ok('run demo', { input: commands.join('\n') });
    expect(screen).toMatch(
      /synchronized, and duplexed[^]*out of sync[^]*synchronized, and duplexed/,
    );
    expect(read('demo/dos/FROMTAPE.TXT')).toBe(TOUR['README.TXT'].replaceAll('\n', '\r\n'));
    ok('check demo');
  });
});

describe('the command line', () => {
  it('has an example in the help of every command', () => {
    const visit = (command) => {
      let help = '';
      command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      expect(help, command.name()).toMatch(/Examples?:\n {2}\S/);
      command.commands.forEach(visit);
    };
    visit(makeProgram());
  });

  it.each([
    'nonsense',
    'extract a.img',
    'ls a.img --args x',
    'ls a.img --codepage 1',
    'adapter add m scsi',
    'alerts m --since 2026-02-30',
  ])('takes "%s" for wrong usage', (line) => {
    expect(workshop().fails(line, 2, /\w/).stdout).toBe('');
  });
});
