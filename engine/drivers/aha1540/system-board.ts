// What an ISA bus master's driver needs of the system board. Call these with interrupts off.
import type { Os, Task } from '../../kernel/driver-api.ts';

/** The two 8237s, with four channels each. */
const CONTROLLERS = [
  { mask: 0x0a, mode: 0x0b },
  { mask: 0xd4, mode: 0xd6 },
];
const CASCADE_MODE = 0xc0;
const SET_MASK = 0x04;

const Cmos = { index: 0x70, data: 0x71, extendedKilobytes: 0x30 } as const;
const KILOBYTE = 1024;

/** Lets the board on this channel take the bus. */
export function* cascade({ ports }: Os, channel: number): Task {
  const { mask, mode } = CONTROLLERS[channel >> 2];
  ports.write(mode, CASCADE_MODE | (channel % 4));
  ports.write(mask, channel % 4);
}

export function* maskChannel({ ports }: Os, channel: number): Task {
  ports.write(CONTROLLERS[channel >> 2].mask, SET_MASK | (channel % 4));
}

/** The CMOS counts no further than 65 MB. */
export function* memoryBytes({ ports }: Os): Task<number> {
  const [low, high] = [0, 1].map((offset) => {
    ports.write(Cmos.index, Cmos.extendedKilobytes + offset);
    return ports.read(Cmos.data);
  });
  return (KILOBYTE + ((high << 8) | low)) * KILOBYTE;
}
