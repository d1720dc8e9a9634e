import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readModuleFile } from '../../engine/kernel/modules/module-file.ts';
import { driveConfig, numberedDisk, range, sectorNumbers } from '../pc/rig.ts';
import { lacksVendorDrivers, vendorDriver } from '../support/needs.ts';
import { bareKernel, fourDrives } from './rig.ts';

describe.skipIf(lacksVendorDrivers()).each([
  ['VLIDE310.DSK', '3.11', 2],
  ['VLIDE311.DSK', '3.11', 2],
  // This one refuses every port but 1F0h.
  ['VLIDE401.DSK', '4.11', 1],
])('%s', (name, os, channels) => {
  const kernelWith = (machine) =>
    bareKernel({
      os,
      source: { file: readModuleFile(readFileSync(vendorDriver(name)), name) },
      ...machine,
    });

  function expectWorking(rig, index, { medium }) {
    const length = Math.min(medium.sectorCount, 150);
    const first = medium.sectorCount - length;
    expect(sectorNumbers(rig.read(first, length, index).data)).toEqual(range(first, length));
    const data = Buffer.alloc(length * 512, `drive ${index}`);
    expect(rig.write(first, data, index)).toBe(0);
    expect(
      Buffer.concat(range(first, length).map((sector) => medium.written.get(sector))).equals(data),
    ).toBe(true);
  }

  test.each(['', '/F', '/W'])('drives two disks on each channel, with "%s"', (option) => {
    const rig = kernelWith(fourDrives((n) => numberedDisk(1008 * (10 + n))));
    rig.load(`port=1f0 int=e ${option}`);
    if (channels > 1) rig.load(`port=170 int=f ${option}`);
    const drives = rig.pc.drives.slice(0, 2 * channels);
    expect(rig.kernel.devices.all.map(({ sectorCount }) => sectorCount / 1008)).toEqual(
      range(10, drives.length),
    );
    drives.forEach((drive, index) => expectWorking(rig, index, drive));
    rig.unload();
  });

  // The others want a drive on the primary channel.
  if (name === 'VLIDE311.DSK')
    test('drives the secondary channel alone', () => {
      const rig = kernelWith({
        kinds: ['ide', 'ide'],
        drives: [driveConfig(undefined, { adapter: 'ide-2' })],
      });
      rig.load('port=170 int=f');
      expectWorking(rig, 0, rig.pc.drives[0]);
    });

  test.each([
    [7, 16],
    [20_001, 4],
    [255 * 63 * 100, 255],
    [100 * 2 ** 21, 255],
  ])('reaches the last of %i sectors laid out for %i heads', (count, heads) => {
    const rig = kernelWith({ drives: [driveConfig(numberedDisk(count, { heads }))] });
    rig.load('port=1f0 int=e');
    expectWorking(rig, 0, rig.pc.drives[0]);
  });

  test.each([{ kind: 'bad-sectors', first: 5, count: 1 }, { kind: 'dead' }])(
    'fails a read that meets %j',
    (fault) => {
      const rig = kernelWith();
      rig.load('port=1f0 int=e');
      rig.pc.drives[0].faults.add(fault);
      expect(rig.read(0, 8).code).toBeGreaterThan(1);
    },
  );
});
