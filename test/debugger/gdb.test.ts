import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { escaped, frame, LARGEST_PACKET, PacketReader } from '../../main/gdb/packets.ts';
import { GdbTarget } from '../../main/gdb/target.ts';
import { workshop } from '../cli/support.ts';
import { cliPath } from '../support/cli.ts';
import { lacksProgram } from '../support/needs.ts';
import { cli, forever, label, raw, x86Module } from '../support/x86.ts';
import { nested } from './drivers.ts';
import { stoppedIn } from './rig.ts';

describe('packets', () => {
  const body = fc.string({ unit: 'binary-ascii' }).map((text) => text.replace(/[$#]/g, ''));
  const item = fc.oneof(
    body.map((body) => [frame(body), { kind: 'packet', body }]),
    body.map((body) => [`$x${frame(body).slice(1)}`, { kind: 'damaged' }]),
    fc.constantFrom(['+'], ['-', { kind: 'resend' }], ['\x03', { kind: 'interrupt' }]),
  );

  test('are framed with their checksum', () => expect(frame('OK')).toBe('$OK#9a'));

  test('carry any bytes, with those of the framing escaped', () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 200, maxLength: 400 }), (bytes) => {
        const text = escaped(Buffer.from(bytes));
        expect(text).not.toMatch(/[#$*]/);
        const plain = text.replace(/}(.)/gs, (_, next) =>
          String.fromCharCode(next.charCodeAt(0) ^ 0x20),
        );
        expect([...Buffer.from(plain, 'latin1')]).toEqual([...bytes]);
      }),
    );
  });

  test('come out as they went in, however the stream is cut', () => {
    fc.assert(
      fc.property(fc.array(item), fc.integer({ min: 1, max: 20 }), (items, size) => {
        const chunks = items
          .map(([text]) => text)
          .join('')
          .match(new RegExp(`.{1,${size}}`, 'gs'));
        const reader = new PacketReader();
        const received = (chunks ?? []).flatMap((chunk) => [...reader.read(chunk)]);
        expect(received).toEqual(items.flatMap(([, ...meant]) => meant));
      }),
      { numRuns: 500 },
    );
  });

  test.each([
    ['another protocol', `POST / HTTP/1.1\r\n\r\n${frame('k')}`],
    ['one without end', `$${'0'.repeat(LARGEST_PACKET + 1)}`],
  ])('%s is foreign', (_, text) => {
    expect([...new PacketReader().read(text)]).toEqual([{ kind: 'foreign' }]);
  });

  test('of any kind get one answer, and what is written reads back', () => {
    const { debug } = stoppedIn(nested);
    const replies = [];
    const target = new GdbTarget(debug, (reply) => replies.push(reply));
    const exchange = (packet) => (target.handle(packet), replies.splice(0));
    const field = fc.constantFrom(
      '',
      '0',
      '4',
      '9',
      'f',
      '7fffff',
      '800000',
      'f'.repeat(20),
      '-1',
      'zz',
      '00000000',
    );
    const packet = fc
      .tuple(
        fc.constantFrom(...'m M P p g G X q v ? Z0, Z2, z2, Z9, qRcmd,'.split(' ')),
        field,
        fc.constantFrom(',', '=', ''),
        field,
        fc.constantFrom(':', ''),
        field,
      )
      .map((parts) => parts.join(''));
    fc.assert(
      fc.property(packet, (text) => {
        const answers = exchange(text).filter((reply) => !/^O[\da-f]+$/.test(reply));
        expect(answers).toEqual([expect.stringMatching(/^(|OK|E01|T05|[\da-f]+)$/)]);
      }),
      { numRuns: 3000 },
    );
    fc.assert(
      fc.property(fc.nat(0x7fff00), fc.uint8Array({ minLength: 1 }), (address, bytes) => {
        const [range, digits] = [
          `${address.toString(16)},${bytes.length.toString(16)}`,
          Buffer.from(bytes).toString('hex'),
        ];
        expect([...exchange(`M${range}:${digits}`), ...exchange(`m${range}`)]).toEqual([
          'OK',
          digits,
        ]);
      }),
    );
    expect(exchange('m800000,4')).toEqual(['E01']);
  });
});

/** Runs `provo run --gdb 0` on a driver, until it says where it listens and, if it is to, that it waits. */
async function serve(definition, { load = ['LOAD -D TEST'], until = /Waiting for gdb/ } = {}) {
  const { ok, write, path } = workshop();
  ok('new m');
  write('m/dos/TEST.DSK', x86Module(definition));
  const lines = ['SET CPU Hog Timeout Amount = 0', ...load, 'MODULES'].flatMap((line) => [
    '-c',
    line,
  ]);
  const child = spawn(process.execPath, [
    cliPath(),
    'run',
    path('m'),
    '--no-startup',
    '--gdb',
    '0',
    ...lines,
  ]);
  onTestFinished(() => child.kill('SIGKILL'));
  let stdout = '';
  child.stdout.on('data', (text) => (stdout += text));
  const ended = once(child, 'close').then(([status]) => ({ status, stdout }));
  for await (const line of createInterface(child.stderr)) {
    if (!until.test(line)) continue;
    child.stderr.resume();
    return { port: Number(/127\.0\.0\.1:(\d+)$/.exec(line)[1]), ended, child };
  }
  throw new Error(`It never waited: ${stdout}`);
}

async function gdb({ port }, ...commands) {
  const lines = [`target remote 127.0.0.1:${port}`, ...commands].flatMap((line) => ['-ex', line]);
  const { stdout, stderr } = await promisify(execFile)('gdb', ['-nx', '-batch', ...lines]);
  return stdout + stderr;
}

describe.skipIf(lacksProgram('gdb'))('gdb itself', () => {
  test('attaches, breaks, watches, steps, and reads and writes registers and memory', async () => {
    const server = await serve(nested);
    const text = await gdb(
      server,
      'set $start = (char *) $pc',
      'x/i $pc',
      'stepi 3',
      'printf "ebx=%d after %d bytes\\n", $ebx, (char *) $pc - $start',
      // The operand of `mov eax, outer`, then that of `mov eax, inner`, then that of the increment.
      'set $outer = *(char **) ($pc + 1)',
      'set $inner = *(char **) ($outer + 4)',
      'set $counter = *(int **) ($inner + 5)',
      'break *$inner',
      'continue',
      'printf "at inner: %d\\n", $pc == $inner',
      'continue',
      'printf "ebx=%d counter=%d\\n", $ebx, *$counter',
      'delete',
      'set var *$counter = 40',
      'set $ebx = 5',
      'watch -l *$counter',
      'continue',
      'delete',
      'rwatch -l *$counter',
      'continue',
      'delete',
      'monitor K',
      'monitor G',
      'x/s (char *) $counter - 13',
      'x/x 0xf0000000',
      'watch -l *$counter if *$counter == 45',
      'continue',
      'printf "ebx=%d at the last\\n", $ebx',
      'continue',
    );
    expect(text).toMatch(/push +%ebp/);
    expect(text).toContain('ebx=3 after 8 bytes');
    expect(text).toContain('at inner: 1');
    expect(text).toContain('ebx=2 counter=1');
    expect(text).toMatch(/Hardware watchpoint 2.*\n+Old value = 40\nNew value = 41/);
    expect(text).toMatch(/read watchpoint 3.*\n+Value = 41/);
    expect(text).toMatch(/\(returned\)\n.*\(back\), start entry/);
    expect(text).toContain('behind gdb’s back');
    expect(text).toContain('"Hello, world"');
    expect(text).toContain('Cannot access memory at address 0xf0000000');
    expect(text).toContain('ebx=1 at the last');
    expect(text).toContain('exited normally');
    expect(await server.ended).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/MODULES[^]*TEST\.DSK/),
    });
  });

  test('stops a driver that spins with interrupts off, and lets the script end as it leaves', async () => {
    const spinning = { functions: { start: [cli, label('spin'), forever()] } };
    const server = await serve(spinning, { load: ['LOAD TEST'], until: /gdb can attach/ });
    let text = '';
    // It may attach before the driver has begun.
    while (!text.includes('jmp spin')) text = await gdb(server, 'monitor R');
    await gdb(server, 'set $pc += 5');
    expect((await server.ended).status).toBe(0);
  });

  test('breaks at a support routine each time, and passes a call with nexti', async () => {
    const server = await serve(nested);
    const text = await gdb(
      server,
      'tbreak returned',
      'continue',
      'set $back = (char *) $pc + 5',
      'nexti',
      'printf "passed: %d\\n", $pc == $back',
      'break GetCurrentTime',
      ...Array(3).fill('continue'),
    );
    expect(text).toContain('passed: 1');
    expect(text.match(/Breakpoint 2, .* in GetCurrentTime/g)).toHaveLength(2);
    expect(text).toContain('exited normally');
  });

  test('gets the symbols of a module that is loaded later, and no other file', async () => {
    const server = await serve(nested, { load: ['DEBUG', 'LOAD -D TEST'] });
    const text = await gdb(
      server,
      'continue',
      'file target:/provo',
      'break outer',
      'continue',
      'backtrace 2',
      'remote get /another /dev/null',
      'x/s &greeting',
    );
    expect(text).toMatch(/#0 .* in outer \(\)\n#1 .* in again \(\)/);
    expect(text).toMatch(/"Hello, world"/);
    expect(text).toMatch(/No such file/);
  });

  test('sees an abend as a signal, and can look at it', async () => {
    const server = await serve({ functions: { start: raw('b8 2a000000 0f0b') } });
    const text = await gdb(server, 'continue', 'print $eax', 'x/i $pc', 'monitor .A');
    expect(text).toMatch(/SIGSEGV[^]*= 42\n.*ud2/);
    expect(text).toContain('Abend: Invalid opcode');
    expect((await server.ended).status).toBe(3);
  });

  test('switches the machine off with kill', async () => {
    const server = await serve(nested);
    await gdb(server, 'kill');
    expect((await server.ended).stdout).not.toContain('MODULES');
  });
});

describe('the port', () => {
  test('serves one gdb, and drops what is not gdb without running the machine', async () => {
    const { port, ended } = await serve(nested);
    const talk = async (text) => {
      const socket = connect(port, '127.0.0.1').setEncoding('latin1');
      socket.write(text);
      const [reply] = await Promise.race([once(socket, 'data'), once(socket, 'close')]);
      return { socket, reply };
    };
    expect((await talk('GET / HTTP/1.1\r\n\r\n')).reply).toBe(false);
    const first = await talk(frame('?'));
    expect(first.reply).toMatch(/^\+/);
    expect((await talk(frame('?'))).reply).toBe(false);
    first.socket.destroy();
    expect((await ended).status).toBe(0);
  });

  test('is given up at Ctrl-C while a script waits', async () => {
    const { child, ended } = await serve(nested);
    child.kill('SIGINT');
    expect((await ended).stdout).not.toContain('MODULES');
  });

  test('that is taken or impossible is a message', async () => {
    const { ok, fails } = workshop();
    const holder = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => holder.close());
    await once(holder, 'listening');
    ok('new m');
    fails(`run m --gdb ${holder.address().port} -c VOLUMES`, 1, /Cannot listen for gdb on port/);
    fails('run m --gdb 70000', 2, /from 0 to 65535/);
    fails('run m --gdb 0 --debug', 2, /cannot be used with/);
  });
});
