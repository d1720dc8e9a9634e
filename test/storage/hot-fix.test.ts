import { expect, test } from 'vitest';
import { contentOf, cut, firstDifference, formatted, LOGICAL, pattern, Rig, START } from './rig.ts';

const original = formatted();
const END = 0xffffffff;
const withBad = (...logical) => original.copy({ bad: new Set(logical.map((n) => LOGICAL + n)) });

/** A slot of the redirection table, the damage table, and their copies. */
const slot = (disk, number) =>
  [20, 28, 36, 44].map((unit) => cut(disk.bytes, START + unit * 8, 8).readUInt32LE(number * 4));

test('a failed write goes to the lowest free spare, and into all four tables', () => {
  const disk = withBad(403);
  const rig = new Rig(disk);
  rig.save(256, pattern('new', 512));
  expect(slot(disk, 21)).toEqual([400, 0, 400, 0]);
  expect(cut(disk.bytes, START + 21 * 8, 8)).toEqual(cut(pattern('new', 512), 144, 8));
  expect(firstDifference(cut(contentOf(disk), 256, 512), pattern('new', 512))).toBe('none');
  expect(rig.story).toMatch(/redirected the block at logical sector 400 of .*Device #0/);
});

test('a sector that cannot be rescued stays unreadable until it is rewritten', () => {
  const disk = withBad(401, 406);
  new Rig(disk).save(401, pattern('new', 1));
  expect(slot(disk, 21)).toEqual([400, 0x40, 400, 0x40]);

  const rig = new Rig(disk);
  const { bytes, gaps } = rig.salvage(400, 8);
  expect(gaps).toEqual([[406, 1, 'hot fix damage']]);
  expect(cut(bytes, 7)).toEqual(cut(pattern('old', 408), 407));
  rig.save(406, pattern('again', 1));
  expect(slot(disk, 21)).toEqual([400, 0, 400, 0]);
  expect(new Rig(disk).read(406, 1)).toEqual(pattern('again', 1));
});

test('a spare that is bad, or goes bad later, is retired', () => {
  const disk = withBad(400);
  disk.bad.add(START + 21 * 8);
  const rig = new Rig(disk);
  rig.save(400, pattern('first', 8));
  disk.bad.add(START + 22 * 8 + 1);
  rig.save(400, pattern('second', 4));
  expect([21, 22, 23].map((number) => slot(disk, number)[0])).toEqual([END, END, 400]);
  const expected = Buffer.concat([pattern('second', 4), cut(pattern('first', 8), 4, 4)]);
  expect(new Rig(disk).read(400, 8)).toEqual(expected);
});

test('spares that run low and then out raise alerts, and the next bad block is an error', () => {
  const disk = formatted({ hotFixUnits: 64 });
  const rig = new Rig(disk);
  for (let unit = 1; unit <= 41; unit++) disk.bad.add(START + 64 * 8 + unit * 8);
  rig.save(8, pattern('new', 40 * 8));
  const spares = rig.alerts.filter((alert) => alert.class === 'out of resource');
  expect(spares.map(({ severity, message }) => [severity, message])).toEqual([
    ['warning', expect.stringContaining('only 8 spare blocks left of 40')],
    ['critical', expect.stringContaining('no spare blocks left')],
  ]);
  expect(() => rig.save(41 * 8, pattern('more', 1))).toThrow('hot fix has no spare blocks left');
  expect(rig.read(8, 320)).toEqual(pattern('new', 320));
});

test('with both copies of the table gone, it matters whether any spare was in use', () => {
  const [unused, used] = [original.copy(), withBad(400)];
  new Rig(used).save(400, pattern('new', 8));
  for (const { bytes } of [unused, used]) {
    for (const unit of [20, 36]) cut(bytes, START + unit * 8, 8).fill(0);
  }
  expect(new Rig(unused).problems).toEqual(['damage: redirection-table']);
  const rig = new Rig(used);
  expect(rig.problems).toEqual(['loss: redirections-lost']);
  rig.save(400, pattern('newer', 8));
  expect(cut(used.bytes, START + 21 * 8, 8)).toEqual(pattern('new', 8));
});

test('a power cut at any write of a redirection never passes off zeros', () => {
  const disk = withBad(401, 406);
  const rig = new Rig(disk);
  const moments = [];
  disk.before = (kind) => kind === 'write' && moments.push(disk.copy());
  rig.save(401, pattern('new', 1));
  expect(moments.length).toBeGreaterThan(5);
  for (const moment of moments) {
    expect(new Rig(moment).salvage(406, 1).gaps).toHaveLength(1);
  }
});
