// One copy of a structure is destroyed, and no file may be lost.
import { describe, expect, test } from 'vitest';
import { lacksShared } from '../support/needs.ts';
import { manifest, sha256 } from '../support/shared-images.ts';
import { logicalArea, RawVolume } from './raw-volume.ts';
import { freshRig, MB, noise, sharedDisk, TestDisk, VolumeRig } from './rig.ts';

const hashes = (image) =>
  Object.fromEntries(
    manifest(image).volumes.flatMap(({ files }) => files.map(({ path, sha256 }) => [path, sha256])),
  );

const HARMS = {
  zeroed: (view) => view.fill(0),
  'all ones': (view) => view.fill(0xff),
  garbage: (view) => noise(view.byteOffset, view.length).copy(view),
  unreadable: (view, disk) => disk.bad.add((view.byteOffset - disk.bytes.byteOffset) / 512),
};

const alternate = ([first, second]) => first.map((block, n) => (n % 2 ? block : second[n]));
const STRUCTURES = {
  'first volume table': (raw, disk) => [logicalArea(disk.bytes).subarray(32 * 512, 33 * 512)],
  'first FAT': (raw) => raw.fats[0].map((block) => raw.block(block)),
  'second FAT': (raw) => raw.fats[1].map((block) => raw.block(block)),
  'first directory': (raw) => raw.directories[0].map((block) => raw.block(block)),
  'FAT and directory, by turns in each copy,': (raw) =>
    [...alternate(raw.fats), ...alternate(raw.directories)].map((block) => raw.block(block)),
};

describe.skipIf(lacksShared()).each(['small3x', 'suballoc4x'])('in %s', (image) => {
  const cases = Object.keys(STRUCTURES).flatMap((name) =>
    Object.keys(HARMS).map((harm) => [name, harm]),
  );
  test.each(cases)('the %s %s loses no file', (structure, harm) => {
    const disk = sharedDisk(image);
    for (const view of STRUCTURES[structure](new RawVolume(disk), disk)) HARMS[harm](view, disk);
    const rig = new VolumeRig([disk]);
    expect(rig.survey()).toEqual({ whole: hashes(image), damaged: {} });
    expect(
      [...rig.sys.problems, ...rig.volumes.problems].map(({ severity }) => severity),
    ).not.toContain('loss');
    expect(rig.check().join()).toMatch(/copies/);
    expect(disk.writes).toEqual([]);

    expect(rig.repair()).toEqual([]);
    if (harm === 'unreadable') return;
    rig.down();
    new RawVolume(disk).assertRules();
  });

  test('a zeroed MBR loses no file', () => {
    const disk = sharedDisk(image);
    disk.bytes.fill(0, 0, 512);
    const rig = new VolumeRig([disk]);
    expect(rig.survey().whole).toEqual(hashes(image));
    expect(rig.check().join()).toMatch(/partition-table/);
    expect(rig.repair()).toEqual([]);
  });

  const SUBTLE = {
    loop: (raw, big) => raw.setNext(big[5], big[2], [0]),
    'early end': (raw, big) => raw.setNext(big[5], 0xffffffff, [0]),
    'skipped block': (raw, big) => raw.setNext(big[5], big[7], [0]),
    'cross-link': (raw, big) => raw.setWord(raw.find('FRAG1.DAT'), 52, big[0], [0]),
    'wrong parent': (raw) => raw.setWord(raw.find('USERS'), 0, raw.find('USERS'), [0]),
    'wrong size': (raw) => raw.setWord(raw.find('BIG.DAT'), 48, 3_000_000, [0]),
  };
  test.each(Object.keys(SUBTLE))(
    'a believable %s in the first copy alone is seen through',
    (fault) => {
      const disk = sharedDisk(image);
      const raw = new RawVolume(disk);
      SUBTLE[fault](raw, raw.blocksOf('BIG.DAT'));
      const rig = new VolumeRig([disk]);
      expect(rig.survey()).toEqual({ whole: hashes(image), damaged: {} });
      expect(rig.check()).toEqual([expect.stringMatching(/copies .* differ in 1 place/)]);
    },
  );
});

test('an image cut short gives all that is left, and names what is not', () => {
  const fresh = freshRig({ style: '3.x' });
  const content = (name) => noise(name, 100_000);
  for (const name of 'ABC') fresh.put(`SYS:${name}`, content(name));
  fresh.down();
  const [{ bytes }] = fresh.disks;
  const raw = new RawVolume(fresh.disks);
  const end = raw.block(raw.blocksOf('B')[2]).byteOffset - bytes.byteOffset + 1024;
  // The copies of the FAT and the directory lie past the end too.
  const rig = new VolumeRig([new TestDisk(bytes.subarray(0, end))]);
  const { whole, damaged } = rig.survey();
  const reason = 'the disk or its image is cut short';
  expect(whole).toEqual({ 'SYS:A': sha256(content('A')) });
  expect(damaged).toEqual({
    'SYS:B': [{ offset: 9216, length: 90_784, reason }],
    'SYS:C': [{ offset: 0, length: 100_000, reason }],
  });
  expect(rig.sys.damageOf(rig.at('SYS:B'))).toEqual(damaged['SYS:B']);
  expect(rig.rescue(rig.sys, rig.at('SYS:B')).bytes.equals(content('B').fill(0xee, 9216))).toBe(
    true,
  );
  expect(rig.sys.readOnly).toBe(true);
});

describe.each([0, 1])('FAT copy %i', (copy) => {
  test('is out of date, and the files of a directory that has grown since are found', () => {
    const rig = freshRig({ style: '3.x' });
    const fatOf = ({ disks }) => {
      const raw = new RawVolume(disks);
      return raw.block(raw.fats[copy][0]);
    };
    const old = Buffer.from(fatOf(rig));
    for (let n = 0; n < 80; n++) rig.put(`SYS:F${n}`, noise(n, 100));
    const { whole } = rig.survey();
    rig.down();
    old.copy(fatOf(rig));
    const after = rig.restart();
    expect(after.survey()).toEqual({ whole, damaged: {} });
    expect(after.repair()).toEqual([]);
    expect(after.survey().whole).toEqual(whole);
  });

  test('numbers the blocks of a file wrongly throughout, and the other is believed', () => {
    const rig = freshRig({ style: '3.x' });
    rig.put('SYS:A', noise(1, 80_000));
    const { whole } = rig.survey();
    rig.down();
    const raw = new RawVolume(rig.disks);
    for (const block of raw.blocksOf('A')) raw.place(raw.fats[copy], block * 8).writeUInt32LE(0);
    expect(rig.restart().survey()).toEqual({ whole, damaged: {} });
  });
});

test('with the middle segment missing, the files in the last one are read', () => {
  const rig = new VolumeRig([3, 5, 3].map((size) => new TestDisk(size * MB)));
  rig.format(rig.disks[0], { style: '3.x' });
  for (const disk of rig.disks.slice(1)) rig.run(rig.volumes.extend('SYS', rig.partition(disk)));
  rig.put('SYS:FILLER', noise(1, rig.sys.freeBytes - 100_000));
  rig.put('SYS:LAST', noise(2, 50_000));
  rig.down();
  const { whole, damaged } = new VolumeRig([rig.disks[0].copy(), rig.disks[2].copy()]).survey();
  expect(whole).toEqual({ 'SYS:LAST': sha256(noise(2, 50_000)) });
  expect(Object.keys(damaged)).toEqual(['SYS:FILLER']);
});

test('a header that cannot be rewritten does not keep the volume from being repaired', () => {
  const fresh = freshRig({ style: '3.x' });
  fresh.down();
  const [disk] = fresh.disks;
  new RawVolume(disk).setFat(300, 0, 0xffffffff);
  const rig = new VolumeRig([disk.copy({ bad: new Set([disk.bytes.readUInt32LE(454) + 32]) })]);
  expect(rig.repair()).toEqual([expect.stringMatching(/^header-copy/)]);
  expect(rig.story).toMatch(/repair has failed.*could not write sector/);
});

test.each([100, 600])('a repair writes nothing past the end of an image of %i sectors', (size) => {
  const fresh = freshRig({ style: '3.x' });
  fresh.down();
  const rig = new VolumeRig([new TestDisk(fresh.disks[0].bytes.subarray(0, size * 512))]);
  expect(rig.repair().join()).toMatch(/cut-short/);
});
