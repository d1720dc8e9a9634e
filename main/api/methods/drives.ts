import { basename } from 'node:path';
import { parseSize } from '../../../disks/index.ts';
import { ProvoError } from '../../../engine/errors.ts';
import type { Drive } from '../../../engine/pc/drive.ts';
import { attach, attachBlank, type Attached, detach } from '../../machine/drives.ts';
import type { OpenMachine } from '../machine/open-machine.ts';
import type { Group } from './group.ts';

function outcome({ drives, media, notes }: Attached): { summary: string; notes: string[] } {
  const places = drives.map(({ name, adapter }) => `${name} on ${adapter}`).join(', ');
  const files = media.map(({ file }) => basename(file)).join(', ');
  return { summary: places ? `Attached ${places}.` : `Put ${files} on the shelf.`, notes };
}

function touch(open: OpenMachine, name: string, act: (drive: Drive) => unknown): void {
  act(open.server.pc.drive(name));
  open.session?.runner.wake();
}

export const driveMethods = {
  'drive.attach': (open, { paths, ...options }) =>
    open.changeDrives((machine) =>
      open.jobs.run('Attaching', async (job) =>
        outcome(await attach(machine, paths, { ...options, ...job })),
      ),
    ),
  'drive.create': (open, { size, ...placement }) =>
    open.changeDrives(async (machine) =>
      outcome(await attachBlank(machine, { ...placement, bytes: parseSize(size) })),
    ),

  /** Pulling a drive from under a mounted volume would lose what is in the cache. */
  'drive.detach': (open, { name }) =>
    open.whileDown(async () => (await detach(open.machine, [name])).join('\n')),

  'drive.insert': (open, { name, fromShelf }) => {
    const medium = open.server.pc.shelf.all.at(fromShelf);
    if (!medium) throw new ProvoError('That medium is no longer on the shelf.');
    touch(open, name, (drive) => drive.insert(medium));
  },
  'drive.eject': (open, { name, slot }) => touch(open, name, (drive) => drive.eject(slot)),
  'drive.addFault': (open, { name, fault }) =>
    touch(open, name, (drive) => drive.faults.add(fault)),
  'drive.clearFault': (open, { name, index }) =>
    touch(open, name, (drive) => drive.faults.clear((_fault, at) => at === index)),
} satisfies Group<'drive'>;
