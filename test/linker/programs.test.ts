// Links what compilers and the assembler make, and runs it.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readModuleFile } from '../../engine/kernel/modules/module-file.ts';
import { lacksProgram } from '../support/needs.ts';
import { bootServer } from '../support/server.ts';
import { assemble, compile, lacksCompiler, linkObjects } from '../support/toolchain.ts';
import { probe } from '../support/x86.ts';

const program = (name) => ({ path: join(import.meta.dirname, 'programs', name) });
const ENTRIES = 'long DriverStart(void) { return 0; } void DriverUnload(void) {}';
const symbolsOf = ({ module }) => module.debugSymbols.map(({ name }) => name);

function load(objects, options, files = {}) {
  const linked = linkObjects(objects, options);
  const machine = bootServer({ files: { ...files, 'TEST.DSK': linked.file } });
  const text = machine.run('SET DRIVER VERIFIER = STRICT', 'LOAD TEST');
  return { ...linked, machine, lines: text.trim().split(/\r?\n/) };
}

describe.skipIf(lacksCompiler())('C', () => {
  it.each([
    '-O0 -g',
    '-O1',
    '-O2 -g',
    '-O3 -fmerge-all-constants',
    '-Os -march=i386',
    '-O2 -ffunction-sections -fdata-sections -fhosted',
  ])('runs rightly with %s', (flags) => {
    const objects = ['main.c', 'other.c'].map((name) =>
      compile(program(name), `${flags} -fcommon`),
    );
    const { lines, warnings, machine } = load(objects);
    expect(lines.slice(-10)).toEqual([
      '  Linker test',
      expect.stringMatching(/Version 2\.10b.*1994/),
      'common 10 13',
      'statics 101 8',
      'zeros 0',
      'pointers 30 one',
      'strings hello world, hello world, world',
      'switch 77',
      'weak strong 0',
      'copies 5 0',
    ]);
    expect(warnings).toEqual([]);
    machine.run('UNLOAD TEST');
  });

  it('gives a common symbol its largest size and alignment, unless an object defines it', () => {
    const common = (text) => compile(text, '-fcommon');
    const small = common(`char a[1], b[1], c[1]; ${ENTRIES}`);
    const large = common('char a[100], b[64] __attribute__((aligned(16))), c[8] = "defined";');
    const { module, machine } = load([small, large]);
    const [a, b] = ['a', 'b'].map(probe(machine).addressOf);
    expect(a < b ? b - a >= 100 : a - b >= 64).toBe(true);
    expect(b % 16).toBe(0);
    expect(module.uninitializedSize).toBeGreaterThanOrEqual(164);
    expect(Buffer.from(probe(machine).bytes('c', 7)).toString()).toBe('defined');
  });

  it('keeps one copy of a COMDAT group', () => {
    const group = `__asm__(".section .text.Once,\\"axG\\",@progbits,Once,comdat; .globl Once; Once: ret; .text");`;
    const linked = linkObjects([compile(group + ENTRIES), compile(group)]);
    expect(symbolsOf(linked).filter((name) => name === 'Once')).toHaveLength(1);
  });

  it('exports code and data to a module that depends on it', () => {
    const library = compile(`#include "netware.h"
      MODULE_EXPORT(Twice); int base = 21; int Twice(int n) { return 2 * n; } ${ENTRIES}`);
    const user = compile(`#include "netware.h"
      MODULE_DEPENDS("LIB"); MODULE_IMPORT(Twice); extern int base; int Twice(int);
      LONG DriverStart(LONG m, LONG s) { OutputToScreen(s, "%d\\r\\n", Twice(base)); return 0; }
      void DriverUnload(void) {}`);
    const files = { 'LIB.DSK': linkObjects([library], { name: 'LIB.DSK', export: ['base'] }).file };
    const { lines, warnings } = load([user], { import: ['base'] }, files);
    expect([lines.at(-1), warnings]).toEqual(['42', []]);
  });

  it('writes what the module says of itself, and lets options win', () => {
    const object = compile(`#include "netware.h"
      MODULE_DESCRIPTION("a = b"); MODULE_VERSION("1"); MODULE_COPYRIGHT("Müller"); MODULE_REENTRANT;
      ${ENTRIES}`);
    const options = { version: '3.12c, 1993-09-01', multiple: true, customData: Buffer.from('xy') };
    const file = readModuleFile(linkObjects([object], options).file, 'TEST.DSK');
    expect(file).toMatchObject({
      name: 'TEST.DSK',
      type: 2,
      flags: 3,
      description: 'a = b',
      copyright: 'Müller',
      version: { major: 3, minor: 12, revision: 3, year: 1993, month: 9, day: 1 },
    });
    expect([...file.customData]).toEqual([0x78, 0x79]);
    expect(symbolsOf(linkObjects([object], { strip: true }))).toEqual([]);
  });

  it('names a static function in a finding', () => {
    const object = compile(
      `static void Poke(volatile char *p) { *p = 1; }
       long DriverStart(void) { Poke((char *)8); return 0; }`,
      '-O0',
    );
    expect(() => load([object])).toThrow(/null-access at TEST\.DSK\+\w+ \(Poke\+\w+\)/);
  });

  it('takes from the run-time library only what is used, and not defined or imported', () => {
    const uses = compile(
      `void *memcpy(), *memset(), *memmove(); void *used[] = {memcpy, memset, memmove}; ${ENTRIES}`,
      '-w',
    );
    const own = compile('void *memset(void *to, int value, unsigned count) { return to; }');
    const linked = linkObjects([uses, own], { import: ['memmove'] });
    expect(symbolsOf(linked).filter((name) => /^(mem|__)/.test(name))).toEqual([
      'memset',
      'memcpy',
    ]);
    expect(linked.module.imports).toMatchObject([{ name: 'memmove' }]);
  });
});

describe.skipIf(lacksProgram('nasm'))('NASM', () => {
  it('runs with the SDK’s include, across objects', () => {
    const main = assemble(`%include "netware.inc"
      MODULE_DESCRIPTION "In assembler"
      global _start, driver_exit
      extern Sum, LIMIT
      common total 4:4
      section .rodata
      format: db "%d %d %d", 13, 10, 0
      section .data
      output: dd OutputToScreen
      section .text
      _start: mov ebp, esp
        call Sum
        ccall [output], [ebp + 8], format, [total], LIMIT, IORequestStruct.Parameter3
        xor eax, eax
      driver_exit: ret`);
    const other = assemble(`global Sum, LIMIT
      common total 4:4
      LIMIT equ 1234
      section .more progbits alloc exec
      Sum: mov eax, [numbers + 4]
        add eax, [numbers]
        mov [total], eax
        ret
      numbers: dd 0xD9D9, 1`);
    const { lines, entryNames } = load([main, other]);
    expect(entryNames).toEqual({ start: '_start', unload: 'driver_exit' });
    expect(lines.slice(-2)).toEqual(['  In assembler', `${0xd9da} 1234 16`]);
  });

  it('does not take the bytes of a call of an import for instructions', () => {
    const object = assemble(`global Start:function (end - Start)
      extern GetCurrentTime
      Start: call GetCurrentTime
        mov al, 0xD8
        mov eax, 0xD8D8D8D8
        ret
      end:`);
    expect(linkObjects([object]).module.imports).toHaveLength(1);
  });

  it('keeps a check entry at offset 0, and an unload entry that is the start entry', () => {
    const object = assemble(`global Ask, Both
      Ask: inc dword [asked]
      Both: inc dword [entered]
        xor eax, eax
        ret
      section .bss
      asked: resd 1
      entered: resd 1`);
    const { machine } = load([object], { start: 'Both', unload: 'Both', check: 'Ask' });
    const { addressOf } = probe(machine);
    const addresses = ['asked', 'entered'].map(addressOf);
    machine.run('SET DRIVER VERIFIER = OFF', 'UNLOAD TEST');
    const counts = addresses.map((address) => machine.kernel.memory.view.getUint32(address, true));
    expect(counts).toEqual([1, 3]);
  });
});
