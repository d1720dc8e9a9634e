import { describe, expect, test } from 'vitest';
import { disassemble } from '../../engine/cpu/disassembler.ts';
import { Flag, Segment } from '../../engine/cpu/registers.ts';
import { bytesOf, CODE, DATA, MEMORY_SIZE, rig, STACK, TRAP } from './rig.ts';

function halted(program, registers, data = '') {
  const machine = rig(`${program}\nf4`, registers);
  machine.memory.write(DATA, bytesOf(data));
  expect(machine.cpu.run(), machine.cpu.fault?.message).toBe('halt');
  return machine;
}

describe('ports', () => {
  test('are read and written at each width, with the clock and EIP exact', () => {
    const { cpu, ports, clock, regs } = rig('90 e6 80  66 ef  ef  66 ed  f4', {
      eax: 0x87654321,
      edx: 0xaaaa0300,
    });
    const seen = [];
    ports.accessed.listen(({ direction, port, width, value }) =>
      seen.push([direction, port, width, value, cpu.eip - CODE, clock.now]),
    );
    cpu.run();
    expect(seen).toEqual([
      ['out', 0x80, 1, 0x21, 1, 1020],
      ['out', 0x300, 2, 0x4321, 3, 2040],
      ['out', 0x300, 4, 0x87654321, 5, 3060],
      ['in', 0x300, 2, 0xffff, 6, 4080],
    ]);
    expect(regs().eax).toBe(0x8765ffff);
  });
});

describe('flags', () => {
  test('AC can be changed and ID cannot, as on a 486', () => {
    expect(halted('6a ff 9d 9c 58').regs().eax).toBe(0x47fd7);
  });

  test('a 16-bit POPF leaves the upper half', () => {
    const { cpu, regs } = halted('68 00000400 9d  66 6a 41  66 9d');
    expect([cpu.eflags, regs().esp]).toEqual([0x40043, STACK]);
  });
});

describe('polling', () => {
  function firstPoll(program, enabled = true) {
    const { cpu, line } = rig(program);
    line.raised = true;
    cpu.interruptsEnabled = enabled;
    return [cpu.run(), cpu.eip - CODE];
  }

  test.each([
    ['a backward jump', '90 90 eb fd', 1],
    ['a call', 'e8 01000000 90 f4', 6],
    ['a return', '68 07100000 c3 90 f4', 7],
    ['a port access', '90 e4 80 f4', 3],
    ['POPF', '9c 9d f4', 2],
  ])('comes after %s', (_, program, offset) => {
    expect(firstPoll(program)).toEqual(['poll', offset]);
  });

  test('does not come after a forward jump, or with interrupts off', () => {
    expect(firstPoll('eb 01 90 f4')).toEqual(['halt', 4]);
    expect(firstPoll('fa e4 80 f4')).toEqual(['halt', 4]);
  });

  test('waits for one more instruction after STI', () => {
    expect(firstPoll('fb 90 90 f4', false)).toEqual(['poll', 2]);
    expect(firstPoll('fb fa 90 f4', false)).toEqual(['halt', 4]);
    expect(firstPoll('fb f4', false)).toEqual(['halt', 2]);
  });

  test('ends an endless loop at a timer or the deadline, whichever is first', () => {
    const { cpu, clock } = rig('eb fe');
    clock.after(1_000_001, () => undefined);
    cpu.deadline = 5_000_000;
    expect([cpu.run(), clock.now]).toEqual(['poll', 1_000_020]);
    clock.fireDue();
    expect([cpu.run(), clock.now, cpu.instructionCount]).toEqual(['poll', 5_000_000, 250_000]);
  });
});

test('the trap range is entered and never executed', () => {
  const { cpu, memory, regs } = rig('e8 fbdf0000  40 f4');
  memory.write(TRAP, bytesOf('43 c3'));
  expect([cpu.run(), cpu.step(), cpu.eip]).toEqual(['trap', 'trap', TRAP]);
  cpu.eip = memory.readU32(regs().esp);
  expect(cpu.run()).toBe('halt');
  expect(regs()).toMatchObject({ eax: 1, ebx: 0 });
});

describe('segments', () => {
  test('keep their selectors, and all cover the same memory', () => {
    const { cpu, regs } = halted(
      `8c c8           ; mov eax, cs
       1e 5b           ; push ds; pop ebx
       6a 28 0f a1     ; push 28h; pop fs
       8e e8           ; mov gs, ax
       c4 35 00400000  ; les esi, [DATA]
       64 8b 0e        ; mov ecx, [fs:esi]`,
      { eax: -1 },
      '06400000 3000 78563412',
    );
    expect(regs()).toMatchObject({ eax: 8, ebx: 0x10, esi: DATA + 6, ecx: 0x12345678, esp: STACK });
    const { es, fs, gs } = Segment;
    expect([es, fs, gs].map((index) => cpu.segments[index])).toEqual([0x30, 0x28, 8]);
  });

  test('far calls, jumps and returns work in the code segment', () => {
    const { regs } = halted(
      `50 9a 0f100000 0800  ; push eax; call 8:100Fh
       ff 2d 00400000       ; jmp far [DATA]
       cc
       8b 5c 24 04 ca 0400  ; mov ebx, [esp+4]; retf 4`,
      {},
      '16100000 0800',
    );
    expect(regs()).toMatchObject({ ebx: 8, esp: STACK });
  });

  test('IRET restores the flags', () => {
    const { cpu, regs } = halted('68 01020000 0e 68 0d100000 cf cc');
    expect([cpu.eflags, regs().esp]).toEqual([Flag.interrupt | Flag.carry | 2, STACK]);
  });

  test('can be asked about', () => {
    const { cpu, regs } = halted('8c c8  0f 03 d8  0f 02 c8  0f 00 e8');
    expect(regs()).toMatchObject({ ebx: 0xffffffff, ecx: 0x00cf9b00 });
    expect(cpu.eflags & Flag.zero).toBe(0);
    expect(halted('63 d8', { eax: 0x11, ebx: 3 }).regs().eax).toBe(0x13);
  });
});

test('16-bit addresses wrap at 64 KB', () => {
  const { regs } = halted(
    `67 8b 48 01  ; mov ecx, [bx+si+1]
     67 a1 0040   ; mov eax, [word DATA]`,
    { ebx: 0x1234f000, esi: 0x56785000 },
    '11 22 33 44 55',
  );
  expect(regs()).toMatchObject({ ecx: 0x55443322, eax: 0x44332211 });
});

test('LOCK, cache control, WAIT and CR0 are harmless', () => {
  const { memory, regs } = halted(
    'f0 ff 05 00400000  0f 09  0f 08  9b  f3 90  0f 20 c0  0f 22 c0  0f 01 e3  ce',
  );
  expect([memory.readU32(DATA), regs().eax, regs().ebx]).toEqual([1, 0x15, 0x15]);
});

describe('a fault leaves EIP at the instruction and the registers as before it', () => {
  const END = MEMORY_SIZE;
  test.each([
    ['f7 f1', { ecx: 0 }, 'divide', 'division by zero'],
    ['f7 f9', { ecx: -1, edx: -1, eax: 0x80000000 }, 'divide', 'does not fit'],
    ['d4 00', {}, 'divide', 'division by zero'],
    ['0f 0b', {}, 'invalid-opcode', 'invalid opcode 0F 0B'],
    ['f0 01 c0', {}, 'invalid-opcode', 'invalid opcode F0 01 C0'],
    ['d9 e8', {}, 'invalid-opcode', 'floating-point instruction "fld1"'],
    ['0f 44 c1', {}, 'invalid-opcode', '"cmove eax, ecx" is not an instruction of the 386 or 486'],
    ['0f a2', {}, 'invalid-opcode', 'cpuid'],
    ['f2 0f 10 c1', {}, 'invalid-opcode', 'movsd'],
    ['0f 20 e0', {}, 'invalid-opcode', 'no register CR4'],
    ['8b 03', { ebx: END - 3 }, 'memory', 'read of address 00020000h'],
    ['11 03', { ebx: 0xfffffffe }, 'memory', 'address FFFFFFFEh'],
    ['8f 03', { ebx: END }, 'memory', 'write of address 00020000h'],
    ['60', { esp: 16 }, 'memory', 'write of address FFFFFFFCh'],
    ['61', { esp: END - 16 }, 'memory', 'read'],
    ['c8 0000 03', { ebp: END + 8 }, 'memory', 'read'],
    ['a5', { esi: DATA, edi: END }, 'memory', 'write'],
    ['cd 21', {}, 'software-interrupt', 'INT 21h'],
    ['ce', { edi: 0x7fffffff }, 'overflow', 'INTO'],
    ['62 03', { eax: -1, ebx: DATA }, 'bound', 'index -1 outside 0 to 0'],
    ['ea 00000000 00f0', {}, 'protection', 'segment F000h'],
    ['0f 22 c0', { eax: 0x80000001 }, 'protection', 'mov cr0, eax'],
    ['0f 01 1b', { ebx: DATA }, 'protection', 'lidt'],
  ])('%s', (code, registers, kind, message) => {
    const [ran, stepped] = [0, 1].map(() => rig(`47 ${code} f4`, registers));
    stepped.cpu.step();
    expect(ran.cpu.run()).toBe('fault');
    expect(ran.cpu.fault).toMatchObject({ kind, message: expect.stringContaining(message) });
    const state = ({ cpu, regs, clock }) => [cpu.eip, cpu.eflags, regs(), clock.now];
    expect(state(ran)).toEqual(state(stepped));
  });
});

test.each([
  ['cc', 1],
  ['cd 03', 2],
])('the breakpoint %s leaves EIP after itself', (code, length) => {
  const { cpu } = rig(code);
  expect([cpu.run(), cpu.fault.kind, cpu.eip]).toEqual(['fault', 'breakpoint', CODE + length]);
});

describe('fetching', () => {
  test('faults outside memory, also for the end of an instruction', () => {
    const { cpu, memory } = rig('ff e0', { eax: 0xdeadbeef });
    expect([cpu.run(), cpu.eip, cpu.fault.address]).toEqual(['fault', 0xdeadbeef, 0xdeadbeef]);
    memory.write(MEMORY_SIZE - 3, bytesOf('90 b8 00'));
    cpu.eip = MEMORY_SIZE - 3;
    expect([cpu.run(), cpu.eip]).toEqual(['fault', MEMORY_SIZE - 2]);
    expect(cpu.fault.message).toBe('execution of address 00020000h, which is outside memory');
  });

  test('ends a slide through empty memory', () => {
    const { cpu } = rig('ff e3', { eax: DATA, ebx: 0x10f01 });
    expect([cpu.run(), cpu.eip]).toEqual(['fault', 0x11001]);
    expect(cpu.fault.message).toContain('holds only zeros');
  });
});

test('every opcode runs or faults, and none breaks the translator', () => {
  const { cpu, memory } = rig();
  const opcodes = Array.from({ length: 512 }, (_, n) => (n < 256 ? [n] : [0x0f, n - 256]));
  const operands = Array.from({ length: 16 }, (_, n) => (n < 8 ? 0 : 0xc0) | ((n & 7) << 3) | 3);
  const unknown = [];
  for (const opcode of opcodes) {
    for (const operand of operands) {
      memory.write(CODE, Uint8Array.of(...opcode, operand, 0, 0, 0, 0, 0, 0));
      cpu.regs.fill(DATA);
      cpu.eip = CODE;
      const refused = cpu.step() === 'fault' && /^invalid opcode \w\w/.test(cpu.fault.message);
      const [{ flow, text }] = disassemble(memory.bytes, CODE, 1);
      if (refused && flow !== 'invalid') unknown.push(text);
    }
  }
  expect(unknown).toEqual([]);
});
