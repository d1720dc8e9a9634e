import { Cpu } from '../../engine/cpu/cpu.ts';
import { Reg } from '../../engine/cpu/registers.ts';
import { Clock } from '../../engine/pc/clock.ts';
import { Memory } from '../../engine/pc/memory.ts';
import { PortBus } from '../../engine/pc/ports.ts';

export const CODE = 0x1000;
export const DATA = 0x4000;
export const STACK = 0x8000;
export const TRAP = 0xf000;
export const MEMORY_SIZE = 0x20000;

export const bytesOf = (hex) => Buffer.from(hex.replace(/;.*|\s/g, ''), 'hex');

/** A processor with a program at CODE, given in hexadecimal with `;` comments. */
export function rig(program = '', registers = {}, size = MEMORY_SIZE) {
  const clock = new Clock();
  const memory = new Memory(size);
  const ports = new PortBus(clock);
  const line = { raised: false };
  const cpu = new Cpu({ memory, ports, clock, interruptPending: () => line.raised });
  memory.write(CODE, bytesOf(program));
  cpu.setTrapRange(TRAP, TRAP + 0x100);
  cpu.eip = CODE;
  for (const [name, value] of Object.entries({ esp: STACK, ...registers })) {
    cpu.regs[Reg[name]] = value;
  }
  const regs = () => Object.fromEntries(Object.keys(Reg).map((name, i) => [name, cpu.regs[i]]));
  return { cpu, memory, ports, clock, line, regs };
}
