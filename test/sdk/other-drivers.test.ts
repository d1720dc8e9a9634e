// Drivers that are built otherwise than the sample. The verifier must blame none without cause.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readModuleFile } from '../../engine/kernel/modules/module-file.ts';
import { verifyDriver } from '../../engine/verifier/run/verify.ts';
import { lacksProgram, projectRoot } from '../support/needs.ts';
import { bootServer, memoryDisk } from '../support/server.ts';
import { assemble, compile, lacksCompiler, linkObjects } from '../support/toolchain.ts';

function build(names, flags = '') {
  const path = (name) => join(import.meta.dirname, 'drivers', `${name}.c`);
  return linkObjects(names.map((name) => compile({ path: path(name) }, `-O2 ${flags}`.trim())))
    .file;
}

function verify(bytes, options) {
  const file = readModuleFile(bytes, 'TEST.DSK');
  const verdict = verifyDriver({ name: 'TEST.DSK', directory: 'C:\\', file }, options);
  const skipped = verdict.checks.filter(({ status }) => status === 'skipped');
  return { ...verdict, skipped: skipped.map(({ name }) => name) };
}

describe.skipIf(lacksCompiler())('in C', () => {
  it.each([
    ['aha154x', {}],
    ['aha174x', { adapter: 'aha174x', args: 'slot=3 int=a' }],
  ])('an %s driver passes', (adapter, options) => {
    expect(verify(build(['scsi', adapter]), options)).toMatchObject({
      adapter,
      findings: [],
      skipped: ['second instance', 'fault: jammed changer'],
    });
  });

  it('an ISA bus master without a bounce buffer fails above 16 MB, and only there', () => {
    const { findings, checks } = verify(build(['scsi', 'aha154x'], '-DNO_BOUNCE'));
    expect(findings[0]).toMatchObject({
      rule: 'dma-beyond-reach',
      check: 'buffers above 16 MB',
      symbol: expect.stringMatching(/^(Send)?Command\+/),
    });
    expect(checks.slice(0, 5).map(({ status }) => status)).toEqual(Array(5).fill('passed'));
  });

  it('a driver that spins inside IOPoll is only warned, about a slow drive', () => {
    expect(verify(build(['spinning']))).toMatchObject({
      passed: true,
      findings: [{ rule: 'interrupts-off-too-long', check: 'fault: slow drive' }],
      skipped: ['second instance', 'fault: media pulled', 'fault: jammed changer'],
    });
  });

  it('such a driver does not make a CPU hog of a long transfer', () => {
    const disk = memoryDisk(2048);
    disk.bytes.forEach((_, index) => (disk.bytes[index] = index % 251));
    const machine = bootServer({ disks: [disk], files: { 'TEST.DSK': build(['spinning']) } });
    machine.run('LOAD TEST', 'SET CPU HOG TIMEOUT AMOUNT = 0.2');
    const data = new Uint8Array(disk.bytes.length);
    expect(machine.server.complete(machine.kernel.devices.all[0].read(0, data))).toBe(0);
    expect(Buffer.compare(data, disk.bytes)).toBe(0);
  });
});

it.skipIf(lacksProgram('nasm'))('the SDK’s driver in assembler passes', () => {
  const { file } = linkObjects([assemble({ path: join(projectRoot, 'sdk/nasm/polled.asm') })]);
  expect(verify(file, { os: '3.12' })).toMatchObject({
    findings: [],
    skipped: ['second instance', 'fault: media pulled', 'fault: jammed changer'],
  });
});
