// Works until it is killed, and prints each thing as soon as it has been promised.
import { writeSync } from 'node:fs';
import { MIRRORS, writesOf } from './crash-workload.js';

const [library, mode, flushed] = process.argv.slice(2);
const disks = await import(library);
const say = (line) => writeSync(1, `${line}\n`);

async function write(generation) {
  for (const path of MIRRORS) {
    const disk = await disks.openDisk(path);
    for (const { sector, data } of writesOf(generation)) disk.write(sector, data);
    disk.close();
  }
}

const workloads = {
  async writes(generation) {
    const open = await Promise.all(MIRRORS.map((path) => disks.openDisk(path)));
    for (;;) {
      generation++;
      for (const disk of open) {
        for (const { sector, data } of writesOf(generation)) disk.write(sector, data);
        disk.flush();
      }
      say(`flushed ${generation}`);
    }
  },
  async snapshots(generation) {
    for (;;) {
      await write(++generation);
      say(`flushed ${generation}`);
      disks.takeSnapshot(MIRRORS, String(generation));
      say(`snapshot ${generation}`);
      await write(generation + 1);
      disks.revertToSnapshot(MIRRORS, String(generation));
      const [oldest, ...others] = disks.listSnapshots(MIRRORS);
      if (others.length > 1) disks.deleteSnapshot(MIRRORS, oldest.name);
    }
  },
  async imports() {
    for (;;) {
      await disks.importImage('original.img', 'imported.pdisk', { force: true });
      say('imported');
      await disks.exportDisk('imported.pdisk', 'exported.vhd', { force: true });
    }
  },
};

disks.listSnapshots(MIRRORS);
say('ready');
await workloads[mode](Number(flushed));
