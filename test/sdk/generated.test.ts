import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROUTINES } from '../../engine/kernel/routines/index.ts';
import { LAYOUTS } from '../../scripts/sdk/driver-interface.ts';
import { GENERATED_FILES } from '../../scripts/sdk/generated-files.ts';
import { DIGEST_FILE, digestOfSources } from '../../scripts/sdk/sources.js';
import { lacksProgram, projectRoot } from '../support/needs.ts';
import { assemble, compile, lacksCompiler, linkObjects } from '../support/toolchain.ts';

describe('"npm run sdk" has been run', () => {
  it.each(Object.keys(GENERATED_FILES))('for %s', (path) => {
    expect(readFileSync(join(projectRoot, path), 'utf8')).toBe(GENERATED_FILES[path]);
  });

  it('for the binaries', () => {
    expect(readFileSync(DIGEST_FILE, 'utf8')).toBe(digestOfSources());
  });
});

const layouts = [...LAYOUTS.values()];
const routines = [...ROUTINES.values()].filter(({ origin }) => origin !== 'callback');
const names = routines.map(({ name }) => name);

/** The object's data is each structure's size and offsets, and then every routine's address. */
function expectInterface(object) {
  const numbers = layouts.flatMap(({ size, fields }) => [size, ...fields.map((f) => f.offset)]);
  const { module, warnings } = linkObjects([object]);
  expect(numbers.map((_, index) => module.data.readUInt32LE(4 * index))).toEqual(numbers);
  expect(module.imports.map(({ name }) => name)).toEqual(names);
  expect(warnings).toEqual([]);
}

it.skipIf(lacksCompiler())('gives a C compiler the kernel’s offsets and routines', () => {
  const numbers = layouts.flatMap(({ name, fields }) => [
    `sizeof(${name})`,
    ...fields.map((field) => `__builtin_offsetof(${name}, ${field.name})`),
  ]);
  const source = `#include "netware.h"
    #include "x86.h"
    LONG table[] = {${[...numbers, ...names.map((name) => `(LONG)${name}`)]}};
    LONG DriverStart(void) { return 0; } void DriverUnload(void) {}`;
  expectInterface(compile(source, '-std=c99 -Wall -Wextra -Wpedantic -Werror'));
});

it.skipIf(lacksProgram('nasm'))('gives NASM the same', () => {
  const numbers = layouts.flatMap(({ name, fields }) => [
    `${name}_size`,
    ...fields.map((field) => `${name}.${field.name}`),
  ]);
  const source = `%include "netware.inc"
    global Start, Unload
    Start: ret
    Unload: ret
    section .data
    dd ${[...numbers, ...names]}`;
  expectInterface(assemble(source));
});
