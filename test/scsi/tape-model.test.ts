// Random work through the driver's request queue, against a tape that is only a few arrays.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drive, pattern, tape } from './media.ts';
import { DRIVERS, longs, rig } from './rig.ts';

const KB = 1024;
const CAPACITY = 16 * KB;
const [FILE, SET] = ['fileMark', 'setMark'];
const RANKS = ['record', FILE, SET];
const MET = { [FILE]: 0x309, [SET]: 0x909 };

/** Each operation answers [completion code, Parameter2]. */
class Model {
  sizes = [CAPACITY];
  rows = [[]];
  partition = 0;
  at = 0;
  stop = 0;

  get row() {
    return this.rows[this.partition];
  }
  get room() {
    const used = this.row.slice(0, this.at).reduce((sum, { data }) => sum + (data?.length ?? 0), 0);
    return this.sizes[this.partition] - used;
  }
  get warning() {
    return this.room < this.sizes[this.partition] / 8 ? 0x500 : 0;
  }
  get end() {
    return this.warning ? 0x209 : 0xa09;
  }
  put(entry) {
    this.row.splice(this.at++, Infinity, entry);
  }

  write(data) {
    if (this.stop) return [this.stop, 0];
    if (data.length > this.room) return ((this.stop = 0xe09), [0x203, 0]);
    this.put({ type: 'record', data });
    if (this.warning) this.stop = 0x509;
    return [this.warning, data.length];
  }
  read(room) {
    if (this.stop === 0xe09) return [0xe09, 0];
    if (this.at === this.row.length) return [this.end, 0];
    const { type, data } = this.row[this.at++];
    return data
      ? [data.length > room ? 3 : 0, data.length, data.subarray(0, room)]
      : [MET[type], 0];
  }
  mark(type, count) {
    for (let i = 0; i < count; i++) this.put({ type });
    return [this.warning, count];
  }
  space(type, step, count, inARow) {
    this.stop = 0;
    for (let done = 0; done < count;) {
      const told = inARow ? 0 : done;
      if (this.at === (step > 0 ? this.row.length : 0)) return [step > 0 ? this.end : 0x409, told];
      const met = this.row[step > 0 ? this.at++ : --this.at].type;
      if (RANKS.indexOf(met) > RANKS.indexOf(type)) return [MET[met], told];
      done = met === type ? done + 1 : told;
    }
    return [0, count];
  }
  go(partition, block) {
    this.stop = 0;
    if (partition >= this.rows.length) return 3;
    this.partition = partition;
    this.at = Math.min(block, this.row.length);
    return block > this.at ? this.end : 0;
  }
  format(kilobytes) {
    const sizes = kilobytes.map((size) => size * KB);
    const rest = sizes.reduce((left, size) => left - size, CAPACITY);
    if (rest <= 0) return 3;
    this.sizes = [...sizes, rest];
    this.rows = this.sizes.map(() => []);
    return this.go(0, 0);
  }
}

const upTo = (max) => fc.integer({ min: 1, max });
const markKinds = fc.constantFrom([6, FILE], [7, FILE, true], [8, SET], [9, SET, true]);
const spaceKinds = fc.oneof(markKinds, fc.constant([0x0a, 'record']));
const often = (weight, arbitrary) => ({ weight, arbitrary });

/** Each is the request to send, and what the model makes of it. */
const operations = fc.oneof(
  often(
    6,
    fc
      .tuple(upTo(2500), fc.nat(99))
      .map(([length, seed]) => [
        [4, 0, length, pattern(length, seed)],
        (model) => model.write(pattern(length, seed)),
      ]),
  ),
  often(
    4,
    upTo(4000).map((room) => [[3, 0, room, Buffer.alloc(room)], (model) => model.read(room)]),
  ),
  often(
    3,
    fc
      .tuple(markKinds, upTo(3))
      .map(([[code, type], count]) => [[code, 0, count], (model) => model.mark(type, count)]),
  ),
  often(
    6,
    fc
      .tuple(spaceKinds, upTo(2), upTo(3))
      .map(([[code, type, inARow], way, count]) => [
        [code, way, count],
        (model) => model.space(type, way === 1 ? 1 : -1, count, inARow),
      ]),
  ),
  fc
    .nat(12)
    .map((block) => [[0x0b, 1, block], (model) => [model.go(model.partition, block), block]]),
  fc
    .nat(2)
    .map((partition) => [[0x0c, 1, partition], (model) => [model.go(partition, 0), partition]]),
  fc
    .array(upTo(9), { maxLength: 2 })
    .map((sizes) => [
      [0x0c, 0, sizes.length + 1, longs(...sizes)],
      (model) => [model.format(sizes), sizes.length + 1],
    ]),
  often(
    3,
    fc.constantFrom(
      [[5, 0, 0], (model) => [(model.stop = 0), 0]],
      [[0x0c, 2, 0], (model) => [0, model.sizes.length]],
      [[0x0c, 3, 0], (model) => [0, model.sizes[0] / KB]],
      [[0x0c, 4, 0], () => [0, 8]],
      [[0x0d, 0, 0], (model) => [model.go(model.partition, (model.row.length = 0)), 0]],
      [[0x0d, 1, 0], (model) => [model.go(model.partition, 0), 0]],
      [[0x0d, 2, 0], (model) => [model.go(model.partition, model.row.length), 0]],
    ),
  ),
);

test.each(DRIVERS)('%s drives a tape as the model says', (driver) => {
  const medium = tape(CAPACITY);
  const { request } = rig(driver, [drive('tape', medium)]);
  const plain = (rows) =>
    rows.map((row) =>
      row.map(({ type, data }) => (data ? Buffer.from(data).toString('hex') : type)),
    );
  const seen = new Set();
  fc.assert(
    fc.property(fc.array(operations, { maxLength: 80, size: 'max' }), (steps) => {
      const model = new Model();
      request(0x0c, 0, 1);
      for (const [[ioFunction, parameter1, parameter2, data], predict] of steps) {
        const result = request(ioFunction, parameter1, parameter2, data);
        const [code, answer, bytes] = predict(model);
        expect([result.code, result.parameter2, request(0x0b, 0).parameter2]).toEqual([
          code,
          answer,
          model.at,
        ]);
        if (bytes) expect(bytes.equals(data.subarray(0, bytes.length))).toBe(true);
        seen.add(code);
      }
      expect(plain(medium.rows)).toEqual(plain(model.rows));
    }),
  );
  expect([...seen]).toEqual(
    expect.arrayContaining([0, 3, 0x203, 0x309, 0x409, 0x500, 0x909, 0xa09]),
  );
});
