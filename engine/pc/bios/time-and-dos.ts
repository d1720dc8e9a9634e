// INT 1Ah, and the INT 21h queries that need no file system.
import { toBcd } from '../bcd.ts';
import type { Memory } from '../memory.ts';
import { PIT_HZ } from '../pit.ts';
import { type Functions, low, type RealModeRegisters, type Service, word } from './call.ts';

const TICKS_PER_SECOND = PIT_HZ / 0x10000;
const DOS_VERSION = { major: 5, minor: 0 };
const DRIVE_C = 2;

/** A service that cannot fail, given as the registers that it sets. */
export function query(
  values: (registers: RealModeRegisters) => Partial<RealModeRegisters>,
): Service {
  return (registers) => {
    Object.assign(registers, values(registers));
    return true;
  };
}

export function timeFunctions(now: () => Date): Functions {
  const bcdWord = (first: number, second: number): number => word(toBcd(first), toBcd(second));
  return {
    0x00: query(() => {
      const ticks = Math.floor(secondsSinceMidnight(now()) * TICKS_PER_SECOND);
      return { ax: 0, cx: ticks >>> 16, dx: ticks & 0xffff };
    }),
    0x02: query(() => ({
      cx: bcdWord(now().getHours(), now().getMinutes()),
      dx: bcdWord(now().getSeconds(), 0),
    })),
    0x04: query(() => ({
      cx: toBcd(now().getFullYear()),
      dx: bcdWord(now().getMonth() + 1, now().getDate()),
    })),
  };
}

export function dosFunctions(now: () => Date, memory: Memory): Functions {
  return {
    0x19: query(() => ({ ax: word(0x19, DRIVE_C) })),
    0x2a: query(() => ({
      ax: word(0x2a, now().getDay()),
      cx: now().getFullYear(),
      dx: word(now().getMonth() + 1, now().getDate()),
    })),
    0x2c: query(() => ({
      cx: word(now().getHours(), now().getMinutes()),
      dx: word(now().getSeconds(), Math.floor(now().getMilliseconds() / 10)),
    })),
    0x30: query(() => ({ ax: word(DOS_VERSION.minor, DOS_VERSION.major), bx: 0, cx: 0 })),
    0x35: query(({ ax }) => ({
      bx: memory.readU16(low(ax) * 4),
      es: memory.readU16(low(ax) * 4 + 2),
    })),
  };
}

function secondsSinceMidnight(time: Date): number {
  const minutes = time.getHours() * 60 + time.getMinutes();
  return minutes * 60 + time.getSeconds() + time.getMilliseconds() / 1000;
}
