import { describe, expect, test } from 'vitest';
import { Guard, MEGABYTE } from '../../engine/pc/memory.ts';
import { bytesOf, CODE, rig } from './rig.ts';

function runFrom(cpu, address) {
  cpu.eip = address;
  expect(cpu.run()).toBe('halt');
  return cpu.regs[0];
}

describe('code that changes', () => {
  test('is seen by the very next instruction', () => {
    const { cpu } = rig('c6 05 08100000 2a  b0 00  f4');
    expect(runFrom(cpu, CODE)).toBe(0x2a);
  });

  test('is seen on each round of a loop', () => {
    const { cpu } = rig(
      `89 0d 07100000  ; mov [the next immediate], ecx
       05 00000000     ; add eax, 0
       e2 f3 f4        ; loop`,
      { ecx: 1000 },
    );
    expect(runFrom(cpu, CODE)).toBe(500_500);
  });

  test('is seen after a string instruction', () => {
    const { cpu } = rig('f3 aa  90 90 90  f4', { eax: 0x40, ecx: 3, edi: CODE + 2 });
    expect(runFrom(cpu, CODE)).toBe(0x43);
  });

  test.each(['host', 'dma'])('is seen when the %s writes it', (agent) => {
    const { cpu, memory } = rig('b8 01000000 f4');
    expect(runFrom(cpu, CODE)).toBe(1);
    memory.write(CODE + 4, Uint8Array.of(2), agent);
    expect(runFrom(cpu, CODE)).toBe(0x02000001);
  });

  test('is still seen after a neighbour in its paragraph was dropped', () => {
    const { cpu, memory } = rig('b0 01 f4  b0 02 f4');
    expect([runFrom(cpu, CODE), runFrom(cpu, CODE + 3)]).toEqual([1, 2]);
    memory.writeU8(CODE + 1, 3);
    memory.writeU8(CODE + 4, 4);
    expect([runFrom(cpu, CODE), runFrom(cpu, CODE + 3)]).toEqual([3, 4]);
  });

  test('is seen in regions that a busy pointer has joined', () => {
    const { cpu, memory } = rig('ff d3 e2 fc f4  40 c3', { ebx: CODE + 5, ecx: 600_000 });
    expect(runFrom(cpu, CODE)).toBe(600_000);
    expect(cpu.instructionCount).toBe(4 * 600_000 + 1);
    memory.writeU8(CODE + 5, 0x48);
    cpu.regs[1] = 10;
    expect(runFrom(cpu, CODE)).toBe(599_990);
  });
});

describe('the cache', () => {
  test('stays level over a thousand loads and unloads', () => {
    const { cpu, memory } = rig('', {}, 2 * MEGABYTE);
    for (let load = 0; load < 1000; load++) {
      const base = MEGABYTE + load * 64;
      memory.write(base, bytesOf('40 e4 80 e8 01000000 f4 43 c3'));
      runFrom(cpu, base);
      cpu.forget(base, 64);
      expect(cpu.translationCount).toBe(0);
    }
    expect(cpu.regs[3]).toBe(1000);
    expect(memory.guards.some((guards) => guards & Guard.code)).toBe(false);
  });

  test('is bounded when nothing is ever forgotten', () => {
    const { cpu, memory } = rig();
    memory.writable(CODE, 21_000).fill(0xf4);
    for (let i = 0; i < 21_000; i++) cpu.run();
    expect(cpu.eip).toBe(CODE + 21_000);
    expect(cpu.translationCount).toBe(1000);
  });

  test('runs code longer than one region', () => {
    const { cpu } = rig(`${'40'.repeat(1000)} 49 0f85 11fcffff f4`, { ecx: 3 });
    expect(runFrom(cpu, CODE)).toBe(3000);
  });
});
