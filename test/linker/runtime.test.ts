// The shipped run-time library, run on the emulated processor and held against JavaScript.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bootServer } from '../support/server.ts';
import { compile, lacksCompiler, linkObjects } from '../support/toolchain.ts';
import { probe } from '../support/x86.ts';

const signed = (value) => BigInt.asIntN(64, value);
const ones = (value) => BigInt(value.toString(2).replaceAll('0', '').length);
const trailingZeros = (value) => ones(BigInt.asUintN(64, ~value & (value - 1n)));

/** By name: the C that computes it, and what it must give. */
const OPERATIONS = {
  udiv: ['a / b', (a, b) => a / b],
  umod: ['a % b', (a, b) => a % b],
  div: ['(s64)a / (s64)b', (a, b) => signed(a) / signed(b)],
  mod: ['(s64)a % (s64)b', (a, b) => signed(a) % signed(b)],
  udivmod: ['__udivmoddi4(a, b, &rest) * 3; value += rest', (a, b) => (a / b) * 3n + (a % b)],
  divmod: [
    '__divmoddi4(a, b, &rest) * 3; value += rest',
    (a, b) => (signed(a) / signed(b)) * 3n + (signed(a) % signed(b)),
  ],
  shl: ['__ashldi3(a, b & 63)', (a, b) => a << (b & 63n)],
  shr: ['__lshrdi3(a, b & 63)', (a, b) => a >> (b & 63n)],
  sar: ['__ashrdi3(a, b & 63)', (a, b) => signed(a) >> (b & 63n)],
  ones32: ['__popcountsi2(a)', (a) => ones(BigInt.asUintN(32, a))],
  ones64: ['__popcountdi2(a)', ones],
  ctz: ['__ctzdi2(b)', (_, b) => trailingZeros(b)],
  ffs: ['__ffsdi2(a)', (a) => (a ? trailingZeros(a) + 1n : 0n)],
};

const SOURCE = `typedef unsigned long long u64; typedef long long s64;
  u64 __udivmoddi4(u64, u64, u64 *), __divmoddi4(u64, u64, u64 *);
  u64 __ashldi3(u64, int), __lshrdi3(u64, int), __ashrdi3(u64, int);
  int __popcountsi2(unsigned), __popcountdi2(u64), __ctzdi2(u64), __ffsdi2(u64);
  void *memcpy(void *, const void *, unsigned), *memmove(void *, const void *, unsigned);
  void *memset(void *, int, unsigned);
  int memcmp(const void *, const void *, unsigned), bcmp(const void *, const void *, unsigned);
  unsigned strlen(const char *);
  void *used[] = {memcpy, memmove, memset, memcmp, bcmp, strlen};
  u64 a, b, rest, result; char room[96];
  long DriverStart(void) { return 0; }
  ${Object.entries(OPERATIONS)
    .map(([name, [c]]) => `void ${name}(void) { u64 value = ${c}; result = value; }`)
    .join('\n')}`;

function boot() {
  const machine = bootServer({
    files: { 'TEST.DSK': linkObjects([compile(SOURCE, '-O2 -w')]).file },
  });
  machine.run('LOAD TEST');
  const module = probe(machine);
  const call = (name, ...args) => module.enter(name, 'sleepAES', ...args);
  return { ...module, call, view: machine.kernel.memory.view };
}

describe.skipIf(lacksCompiler())('the run-time library', () => {
  it('does 64-bit arithmetic', () => {
    const { view, addressOf, call } = boot();
    const number = fc
      .tuple(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 63n))
      .map(([value, shift]) => BigInt.asUintN(64, value >> shift));
    const holds = (a, b) => {
      view.setBigUint64(addressOf('a'), a, true);
      view.setBigUint64(addressOf('b'), b, true);
      for (const [name, [, expected]] of Object.entries(OPERATIONS)) {
        call(name);
        const result = view.getBigUint64(addressOf('result'), true);
        expect(result, name).toBe(BigInt.asUintN(64, expected(a, b)));
      }
    };
    const most = 2n ** 64n - 1n;
    const examples = [
      [0n, 32n],
      [most, most],
      [most, 2n ** 32n],
      [most - 1n, 2n ** 63n + 1n],
    ];
    fc.assert(fc.property(number, number.filter(Boolean), holds), { numRuns: 300, examples });
  });

  it('copies, fills, compares and measures', () => {
    const { addressOf, bytes, call } = boot();
    const [room, base] = [bytes('room', 96), addressOf('room')];
    const contents = fc.uint8Array({ minLength: 96, maxLength: 96 });
    const holds = (initial, to, from, count) => {
      const model = Buffer.from(initial);
      room.set(model);
      const order = model.compare(model, from, from + count, to, to + count);
      expect(Math.sign(call('memcmp', base + to, base + from, count) | 0)).toBe(order);
      expect(call('bcmp', base + to, base + from, count) !== 0).toBe(order !== 0);
      expect(call('memmove', base + to, base + from, count)).toBe(base + to);
      model.copyWithin(to, from, from + count);
      expect(call('memcpy', base + 64, base + from, count)).toBe(base + 64);
      model.copyWithin(64, from, from + count);
      expect(call('memset', base + from, 0x100 + to, count >> 1)).toBe(base + from);
      model.fill(to, from, from + (count >> 1));
      expect([...room]).toEqual([...model]);
      room[95] = 0;
      expect(call('strlen', base + from)).toBe(room.indexOf(0, from) - from);
    };
    fc.assert(fc.property(contents, fc.nat(31), fc.nat(31), fc.nat(32), holds));
  });
});
