import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Flag } from '../../engine/cpu/registers.ts';
import { CODE, DATA, MEMORY_SIZE, rig } from './rig.ts';

const PORT = 0x1f0;

/** A device whose data register counts up, and keeps what it is sent. */
function attachDevice(ports) {
  const device = { received: [], transfers: 0 };
  let next = 0;
  const wide = {
    offset: 0,
    read(into) {
      device.transfers++;
      into.forEach((_, i) => (into[i] = next++));
    },
    write: (data) => device.received.push(...data),
  };
  const write = (_, value) => device.received.push(value);
  ports.claim(PORT, 1, 'test', { read: () => next++, write, wide });
  return device;
}

describe('a repeated string instruction', () => {
  const scenario = fc.record({
    opcode: fc.constantFrom(0xa4, 0xa6, 0xaa, 0xac, 0xae, 0x6c, 0x6e),
    size: fc.constantFrom(1, 2, 4),
    repeat: fc.constantFrom('f3', 'f2'),
    down: fc.boolean(),
    wraps: fc.boolean(),
    count: fc.nat(70),
    offsets: fc.tuple(fc.nat(40), fc.nat(40)),
    background: fc.constantFrom(0, 0x80),
    specks: fc.array(fc.tuple(fc.nat(700), fc.nat(255)), { maxLength: 40, size: 'max' }),
    eax: fc.oneof(fc.constantFrom(0, 0x80808080), fc.integer()),
  });

  function outcome(given, inBulk) {
    const { opcode, size, repeat, down, wraps, count, offsets, background, specks, eax } = given;
    const address = wraps ? '67' : '';
    const once = `${address}${size === 2 ? '66' : ''}${(opcode + (size > 1 ? 1 : 0)).toString(16)}`;
    const compares = opcode === 0xa6 || opcode === 0xae;
    const loop = `${address}${compares ? (repeat === 'f3' ? 'e1' : 'e0') : 'e2'}`;
    const length = (once.length + loop.length) / 2 + 1;
    const looped = `${count === 0 ? 'f4' : ''}${once}${loop}${(256 - length).toString(16)}`;
    const base = wraps ? (down ? 0x550000 : 0x55ffd0) : DATA;
    const { cpu, memory, ports, regs } = rig(`${inBulk ? repeat + once : looped} f4`, {
      eax,
      ecx: count + (wraps ? 0x770000 : 0),
      edx: PORT,
      esi: base + offsets[0],
      edi: base + offsets[1],
    });
    const device = attachDevice(ports);
    const middle = wraps ? 0 : DATA;
    for (let i = 0; i < 700; i++) memory.writeU8((middle - 350 + i) & 0xffff, background);
    for (const [i, value] of specks) memory.writeU8((middle - 350 + i) & 0xffff, value);
    cpu.eflags = down ? Flag.direction : 0;
    expect(cpu.run()).toBe('halt');
    const bytes = Buffer.from(memory.bytes)
      .fill(0, CODE, CODE + 16)
      .toString('latin1');
    return { regs: regs(), eflags: cpu.eflags, received: device.received, bytes };
  }

  test('does what a loop round the plain one does, overlapping and wrapping too', () => {
    fc.assert(
      fc.property(scenario, (given) => {
        expect(outcome(given, true)).toEqual(outcome(given, false));
      }),
      { numRuns: 500 },
    );
  });

  test('moves a sector from a port in one transfer', () => {
    const { cpu, memory, ports } = rig('f3 66 6d f4', { ecx: 256, edx: PORT, edi: DATA });
    const device = attachDevice(ports);
    cpu.run();
    expect(device.transfers).toBe(1);
    expect([...memory.read(DATA + 510, 3)]).toEqual([254, 255, 0]);
  });

  test('finds the end of a string without a limit', () => {
    const { cpu, memory, regs } = rig('f2 ae f4', { ecx: -1, edi: DATA });
    memory.writable(DATA, 300).fill(0x41);
    cpu.run();
    expect([~regs().ecx, regs().edi, cpu.eflags & Flag.zero]).toEqual([301, DATA + 301, Flag.zero]);
  });

  test('takes time by its length', () => {
    const { cpu, clock } = rig('f3 ab f4', { ecx: 100, edi: DATA });
    cpu.run();
    expect(clock.now).toBe(20 * (100 + 2));
  });

  test.each([
    ['stos', 'f3 ab', 0, MEMORY_SIZE],
    ['movs', 'f3 a5', 0, MEMORY_SIZE],
    ['scas', 'f2 af', 0, MEMORY_SIZE],
    ['scas of bytes', 'f2 ae', 0, MEMORY_SIZE],
    ['stos going down', 'f3 ab', Flag.direction, 0xfffffffc],
    ['scas going down', 'f2 af', Flag.direction, 0xfffffffc],
  ])('faults with nothing changed when %s runs out of memory', (_, code, eflags, address) => {
    const { cpu, memory, regs } = rig(code, { eax: 0x1234, ecx: -1, esi: DATA, edi: DATA + 4 });
    cpu.eflags = eflags;
    const before = regs();
    expect(cpu.run()).toBe('fault');
    expect(cpu.fault).toMatchObject({ kind: 'memory', address });
    expect([cpu.eip, regs(), memory.readU32(DATA + 4)]).toEqual([CODE, before, 0]);
  });
});
