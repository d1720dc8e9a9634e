import { describe, expect, test } from 'vitest';
import { MICROSECOND, MILLISECOND, SECOND } from '../../engine/pc/clock.ts';
import { Dma } from '../../engine/pc/dma.ts';
import { PortBus } from '../../engine/pc/ports.ts';
import { makePc } from './rig.ts';

const out = (ports, port, ...values) => values.forEach((value) => ports.write(port, value));

describe('the timer', () => {
  function ticksIn(pc, seconds) {
    let ticks = 0;
    for (let ms = 0; ms < seconds * 1000; ms++) {
      pc.clock.advance(MILLISECOND);
      if (!pc.pics.pending) continue;
      expect(pc.pics.acknowledge()).toBe(8);
      pc.ports.write(0x20, 0x20);
      ticks++;
    }
    return ticks;
  }

  const count2 = ({ ports }) => (
    out(ports, 0x43, 0x80),
    ports.read(0x42) | (ports.read(0x42) << 8)
  );

  test('interrupts 18.2 times a second from power-on', () => {
    expect(ticksIn(makePc(), 10)).toBe(182);
  });

  test.each([100, 3000])('keeps its rate after %i days', (days) => {
    const pc = makePc();
    pc.clock.now = days * 86_400 * SECOND;
    let timers = 0;
    const after = pc.clock.after.bind(pc.clock);
    pc.clock.after = (...timer) => {
      if (++timers > 10_000) throw new Error('The timer fires without end.');
      return after(...timer);
    };
    ticksIn(pc, 1);
    expect(Math.round(ticksIn(pc, 100) / 10)).toBe(182);
  });

  test.each([
    ['a rate generator', 0x34, 100],
    ['a single count', 0x30, 1],
  ])('can be reprogrammed as %s', (_, control, ticks) => {
    const pc = makePc();
    out(pc.ports, 0x43, control);
    out(pc.ports, 0x40, 11931 & 0xff, 11931 >> 8);
    expect(ticksIn(pc, 1)).toBe(ticks);
  });

  test('channel 2 counts only while port 61h holds its gate up, and shows its output there', () => {
    const pc = makePc();
    out(pc.ports, 0x43, 0xb0);
    out(pc.ports, 0x42, 0x10, 0x27);
    pc.clock.advance(SECOND);
    expect(count2(pc)).toBe(10_000);
    out(pc.ports, 0x61, 1);
    pc.clock.advance(5 * MILLISECOND);
    out(pc.ports, 0x61, 0);
    pc.clock.advance(SECOND);
    expect(Math.abs(count2(pc) - (10_000 - 5966))).toBeLessThan(3);
    expect(pc.ports.read(0x61) & 0x20).toBe(0);
    out(pc.ports, 0x61, 1);
    pc.clock.advance(4 * MILLISECOND);
    expect(pc.ports.read(0x61) & 0x20).toBe(0x20);
  });

  test('read-back gives the status, then a count frozen at that moment, here in BCD', () => {
    const pc = makePc();
    out(pc.ports, 0x43, 0xb5);
    out(pc.ports, 0x42, 0x00, 0x50);
    out(pc.ports, 0x61, 1);
    pc.clock.advance(MILLISECOND);
    out(pc.ports, 0x43, 0xc8);
    pc.clock.advance(MILLISECOND);
    const [status, , upper] = [0, 1, 2].map(() => pc.ports.read(0x42));
    expect([status, upper]).toEqual([0xb5, 0x38]);
  });

  test('the refresh bit turns over every 15 microseconds', () => {
    const { ports, clock } = makePc();
    let turns = 0;
    for (let last = 0; clock.now < 1510 * MICROSECOND;) {
      const bit = ports.read(0x61) & 0x10;
      if (bit !== last) turns++;
      last = bit;
    }
    expect(turns).toBe(100);
  });
});

describe('CMOS', () => {
  const read = ({ ports }, index) => (ports.write(0x70, index), ports.read(0x71));

  test('shows the start time plus virtual time, in BCD or as register B says', () => {
    const pc = makePc();
    pc.clock.advance(61 * SECOND);
    const registers = [0x32, 9, 8, 7, 6, 4, 2, 0x80].map((index) => read(pc, index));
    expect(registers).toEqual([0x19, 0x94, 0x11, 0x23, 4, 0x14, 0x06, 0x10]);
    out(pc.ports, 0x70, 0x0b);
    out(pc.ports, 0x71, 0x04);
    expect([read(pc, 4), read(pc, 7)]).toEqual([0x82, 23]);
  });

  test('holds the memory size under a right checksum', () => {
    const pc = makePc({ memoryMB: 16 });
    expect(read(pc, 0x17) | (read(pc, 0x18) << 8)).toBe(15 * 1024);
    let sum = 0;
    for (let index = 0x10; index < 0x2e; index++) sum += read(pc, index);
    expect((read(pc, 0x2e) << 8) | read(pc, 0x2f)).toBe(sum);
  });
});

test.each([
  [5, 0xd6, 0xd4],
  [0, 0x0b, 0x0a],
])('DMA channel %i grants the bus only unmasked and in cascade mode', (number, mode, mask) => {
  const ports = new PortBus(makePc().clock);
  const channel = new Dma(ports).channel(number);
  const after = (port, value) => (ports.write(port, value | (number & 3)), channel.grantsBus);
  expect([
    after(mode, 0xc0),
    after(mask, 0),
    after(mask, 4),
    after(mode, 0x44),
    after(mask, 0),
  ]).toEqual([false, true, false, false, false]);
});

test.each([3, 257, 4.5])('%d MB of memory is refused', (memoryMB) => {
  expect(() => makePc({ memoryMB })).toThrow('4 to 256');
});
