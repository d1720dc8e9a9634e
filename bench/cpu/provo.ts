import { Cpu } from '../../engine/cpu/cpu.ts';
import { Clock, MILLISECOND } from '../../engine/pc/clock.ts';
import { Memory } from '../../engine/pc/memory.ts';
import { PortBus } from '../../engine/pc/ports.ts';

const LOAD_ADDRESS_FIELD = 16;
const ENTRY_FIELD = 28;

/** Gives a function that runs a multiboot image until it halts, and gives its EAX. */
export function prepare(image: Buffer, memorySize: number): () => number {
  const clock = new Clock();
  const memory = new Memory(memorySize);
  const cpu = new Cpu({ memory, clock, ports: new PortBus(clock), interruptPending: () => false });
  memory.write(image.readUInt32LE(LOAD_ADDRESS_FIELD), image);
  cpu.eip = image.readUInt32LE(ENTRY_FIELD);
  return () => {
    for (;;) {
      // The kernel takes control as often, for its timers.
      cpu.deadline = clock.now + MILLISECOND;
      const exit = cpu.run();
      if (exit === 'halt') return cpu.regs[0];
      if (exit !== 'poll') throw new Error(`The workload stopped: ${cpu.fault?.message ?? exit}`);
    }
  };
}
