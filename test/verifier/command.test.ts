import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { XMLParser } from 'fast-xml-parser';
import { expect, it } from 'vitest';
import { provo, scratchFolder } from '../support/cli.ts';
import { arg, call, get, imported, load, tag, x86Module } from '../support/x86.ts';
import { badCall, placeOf, withInterruptsOff } from './drivers.ts';

const WRONG_TAG = {
  functions: {
    start: [tag('semiPermMemory'), withInterruptsOff(badCall('Alloc', 0, get('semiPermMemory')))],
  },
};

function verify(contents, ...options) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'test.dsk'), contents.functions ? x86Module(contents) : contents);
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return { ...provo(['verify', 'test.dsk', ...options], { cwd }), read };
}

it('prints the fixed JSON fields, writes JUnit beside them, and exits 1 on an error', () => {
  const { status, stdout, read } = verify(WRONG_TAG, '--json', '--junit', 'r.xml', '--seed', '9');
  const { passed, seed, checks, findings } = JSON.parse(stdout);
  expect([status, passed, seed]).toEqual([1, false, 9]);
  expect(findings[0]).toMatchObject({
    rule: 'wrong-tag',
    severity: 'error',
    routine: 'Alloc',
    at: placeOf(WRONG_TAG),
    phase: 'start',
    count: 1,
    message: expect.stringContaining('semiPermMemory'),
  });
  const { testcase } = new XMLParser().parse(read('r.xml')).testsuites.testsuite;
  expect(testcase).toHaveLength(checks.length);
  expect(testcase[0].failure).toContain(`wrong-tag at ${placeOf(WRONG_TAG)}`);
});

it('exits 0 on a warning, and says in one line why a module without a disk got one check', () => {
  const start = [
    tag('timer', 'A description that is too long'),
    call('OutputToScreen', arg(1), 'No card\r\n'),
  ];
  const { status, stdout } = verify({ functions: { start } });
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /0 disks.*No card\nskipped +the other 20 checks +the driver brought no disk/,
  );
  expect(stdout).toContain('warning: long-description');
});

it('names the imports that NetWare lacks', () => {
  const { status, stdout } = verify({ functions: { start: load(imported('NoSuchThing')) } });
  expect(status).toBe(1);
  expect(stdout).toMatch(/load-failed[^]*NoSuchThing/);
});

it.each([
  ['not a module', [], 1, 'test.dsk'],
  [WRONG_TAG, ['--seed', '-1'], 2, 'whole number'],
  [WRONG_TAG, ['--adapter', 'esdi'], 2, 'aha174x'],
  [WRONG_TAG, ['--json', '--junit'], 2, 'would both print'],
  [WRONG_TAG, ['--junit', 'test.dsk'], 1, 'test.dsk'],
])('refuses %#', (contents, options, status, words) => {
  expect(verify(contents, ...options)).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(words),
  });
});
