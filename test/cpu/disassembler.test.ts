import { expect, test } from 'vitest';
import { disassemble } from '../../engine/cpu/disassembler.ts';
import { bytesOf } from './rig.ts';

const BASE = 0x20000;

function listing(program, count, nameOf) {
  const memory = Buffer.concat([Buffer.alloc(BASE), bytesOf(program)]);
  return disassemble(new Uint8Array(memory), BASE, count, nameOf);
}

test('gives text, flow and targets, with names where they are known', () => {
  const names = { [BASE + 0x100]: 'GetRequest', [BASE + 0x200]: 'queue', 8: 'wrong' };
  const program = 'e8 fb000000  a1 00020200  8b 45 08  74 f1  ff e0  c3';
  const lines = listing(program, 6, (address) => names[address]);
  expect(lines.map(({ text, flow, target }) => [text, flow, target])).toEqual([
    ['call GetRequest', 'call', BASE + 0x100],
    ['mov eax, [queue]', 'next', undefined],
    ['mov eax, [ebp+8]', 'next', undefined],
    ['je 00020000h', 'branch', BASE],
    ['jmp eax', 'jump', undefined],
    ['ret', 'return', undefined],
  ]);
  expect(lines[2]).toMatchObject({ address: BASE + 10, bytes: Uint8Array.of(0x8b, 0x45, 8) });
});

test('shows what is no instruction a byte at a time, and stops at the end of memory', () => {
  expect(listing('ff f8 b8', 10).map(({ text }) => text)).toEqual(['db 0FFh', 'clc', 'db 0B8h']);
});
