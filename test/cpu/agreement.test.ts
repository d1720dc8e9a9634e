import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Guard } from '../../engine/pc/memory.ts';
import { bytesOf, CODE, DATA, rig, STACK, TRAP } from './rig.ts';

const POLLS = 25;

const byte = fc.nat(255);
const register = fc.constantFrom(0, 1, 2, 3, 5, 6, 7);
const u32 = (value) => [...new Uint8Array(Uint32Array.of(value).buffer)];
const of = (build, ...parts) => fc.tuple(...parts).map((values) => build(...values));
const fixed = (...codes) => fc.constantFrom(...codes).map((hex) => [...bytesOf(hex)]);

const prefix = fc.constantFrom([], [], [0x66]);
const inRegister = of((rm) => (reg) => [0xc0 | (reg << 3) | rm], register);
const inMemory = of((offset) => (reg) => [(reg << 3) | 5, ...u32(DATA + offset)], fc.nat(63));
const operand = fc.oneof(inRegister, inMemory);
const twoOperands = fc.oneof(
  of((operation, form) => [operation * 8 + form], fc.nat(7), fc.nat(3)),
  fixed('84', '85', '87', '88', '89', '8a', '8b', '0faf', '0fb6', '0fbf', '0fc1', '0fb1', '0fa5'),
  fixed('0fad', '0fbc', '0fbd'),
);
const withExtension = fixed('d0', 'd1', 'd2', 'd3');

const computing = fc
  .oneof(
    {
      weight: 6,
      arbitrary: of(
        (p, op, rm, r) => [...p, ...op, ...rm(r)],
        prefix,
        twoOperands,
        operand,
        register,
      ),
    },
    of((p, op, rm, kind) => [...p, ...op, ...rm(kind)], prefix, withExtension, operand, fc.nat(7)),
    of((p, rm, kind) => [...p, 0xf7, ...rm(kind)], prefix, operand, fc.constantFrom(2, 3, 4, 5, 6)),
    of((rm, kind, value) => [0x83, ...rm(kind), value], operand, fc.nat(7), byte),
    of((rm, kind) => [0xff, ...rm(kind)], operand, fc.nat(1)),
    of((rm, condition) => [0x0f, 0x90 + condition, ...rm(0)], operand, fc.nat(15)),
    fixed('27', '2f', '37', '3f', '98', '99', '9e', '9f', 'f5', 'f8', 'f9', 'fc', 'fd', 'd6'),
    fixed('5059', '9c58', '9c9d', '6061', 'c8080000c9', 'fa', 'fb', 'fb90', 'e480', 'e680'),
    of(
      (count, operation) => [
        0xbe,
        ...u32(DATA + 32),
        0xbf,
        ...u32(DATA + 35),
        0xb9,
        ...u32(count),
        ...operation,
      ],
      fc.nat(7),
      fixed('a4', 'ab', 'ad', 'a6', 'f3a5', 'f3aa', 'f3a6', 'f2ae'),
    ),
  )
  .map((bytes) => () => bytes);

/** These are given the address of another piece, and their own. */
const relative = (opcode) => (to, at) => [...opcode, ...u32(to - at - opcode.length - 4)];
const conditional = fc.nat(15).map((condition) => relative([0x0f, 0x80 + condition]));
const flowing = fc.oneof(
  { weight: 5, arbitrary: conditional },
  fc.constantFrom(
    relative([0xe9]),
    relative([0xe8]),
    () => [0xc3],
    (to) => [0x68, ...u32(to), 0xc3],
    (to) => [0xba, ...u32(to), 0xff, 0xd2],
    // inc byte [the immediate of the next instruction]; add al, 0
    (_, at) => [0xfe, 0x05, ...u32(at + 7), 0x04, 0x00],
  ),
);

const pieces = fc.array(
  fc.tuple(fc.oneof({ weight: 3, arbitrary: computing }, flowing), fc.nat()),
  {
    minLength: 4,
    maxLength: 40,
    size: 'max',
  },
);

function assemble(chosen) {
  const all = [...chosen, [relative([0xe9]), 0]];
  const addresses = [CODE];
  for (const [piece] of all) addresses.push(addresses.at(-1) + piece(0, 0).length);
  const bytes = all.flatMap(([piece, to], i) => piece(addresses[to % all.length], addresses[i]));
  return { hex: Buffer.from(bytes).toString('hex'), addresses };
}

const scenario = fc.record({
  program: pieces.map(assemble),
  regs: fc.array(fc.oneof(fc.nat(40), fc.integer()), { minLength: 8, maxLength: 8 }),
  period: fc.integer({ min: 30, max: 1500 }),
});

/** Everything that a kernel would see. `go` runs to the next exit that is not a debugger's. */
function history({ program, regs, period }, prepare) {
  const machine = rig(program.hex);
  const { cpu, memory, clock, ports, line } = machine;
  cpu.regs.set(regs.with(4, STACK));
  for (let slot = 0; slot < 4; slot++) memory.writeU32(STACK + slot * 4, slot < 3 ? CODE : TRAP);
  const seen = [];
  ports.accessed.listen((access) => seen.push([access, clock.now, cpu.eip]));
  const tick = () => {
    line.raised = !line.raised;
    clock.after(period, tick);
  };
  clock.after(period, tick);
  const go = prepare(machine);
  for (let polls = 0; polls < POLLS; polls++) {
    cpu.deadline = clock.now + 2 * period;
    const exit = go();
    seen.push([exit, cpu.eip, clock.now, cpu.instructionCount, cpu.eflags, ...cpu.regs]);
    if (exit !== 'poll') break;
    clock.fireDue();
  }
  return { seen, fault: cpu.fault, memory: createHash('sha1').update(memory.bytes).digest('hex') };
}

function until(skipped, act) {
  return () => {
    for (;;) {
      const exit = act();
      if (exit !== skipped) return exit;
    }
  };
}

const running = ({ cpu }) => cpu.run.bind(cpu);
const stepping = ({ cpu }) => until('stepped', () => cpu.step());

test('running and stepping give the same states, times and places for interrupts', () => {
  fc.assert(
    fc.property(scenario, (given) => {
      expect(history(given, running)).toEqual(history(given, stepping));
    }),
    { numRuns: 500 },
  );
});

test('breakpoints and watchpoints change nothing that the guest can see', () => {
  const debugging = fc.record({ breakpoints: fc.array(fc.nat()), watched: fc.nat(4) });
  fc.assert(
    fc.property(scenario, debugging, (given, { breakpoints, watched }) => {
      const debugged = ({ cpu, memory }) => {
        const { addresses } = given.program;
        for (const index of breakpoints) cpu.addBreakpoint(addresses[index % addresses.length]);
        memory.setGuard(Guard.watch, DATA + watched * 16, 1, true);
        memory.setGuard(Guard.watch, STACK - 16, watched % 2, true);
        memory.guardedAccess.listen((_, guards) => guards & Guard.watch && cpu.requestStop());
        const overStops = until('stepped', () => {
          const exit = cpu.run();
          return exit === 'stop' ? cpu.step() : exit;
        });
        return until('stop', overStops);
      };
      expect(history(given, debugged)).toEqual(history(given, running));
    }),
    { numRuns: 300 },
  );
});
