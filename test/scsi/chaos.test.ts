import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blank, drive, tape } from './media.ts';
import { copyAbout, DRIVERS, rig } from './rig.ts';

const FAULTS = [
  'DEAD',
  'HUNG',
  'HUNG 5',
  'LOST',
  'SLOW 4000',
  'PULLED',
  'JAMMED',
  'SILENT',
  'BAD 3',
  'CLEAR',
];
const VERBS = [
  'EJECT %',
  'INSERT % 1',
  'LOCK %',
  'UNLOCK %',
  'DUMP % 3',
  'MOVE MEDIA % 0 DRIVE',
  'MOVE MEDIA % DRIVE 0',
  'TAPE WRITE % FILE',
  'TAPE LIST %',
  'IOCTL % 0 8',
  'SCAN FOR NEW DEVICES',
];

const lines = fc.array(
  fc
    .tuple(fc.constantFrom(...VERBS, ...FAULTS.map((fault) => `FAULT % ${fault}`)), fc.nat(3))
    .map(([line, drive]) => line.replace('%', `d${drive}`)),
  { maxLength: 40, size: 'max' },
);

test.each(DRIVERS)('%s outlasts any mix of faults and media changes under load', (driver) => {
  const property = fc.property(lines, fc.constantFrom('3.11', '4.11'), (script, os) => {
    const drives = [
      drive('disk', blank()),
      drive('mo', blank()),
      drive('tape', tape()),
      drive('changer', blank()),
    ];
    const { server, kernel, pc, put, attempt, run, device, complete, breaches } = rig(
      driver,
      drives,
      { os },
    );
    put('FILE', 'some data');
    const workers = script.flatMap((line, index) => {
      const busy = device(index % 2);
      const worker = busy && server.start('load', busy.read(0, new Uint8Array(0x20000)));
      attempt(line, true);
      return worker ?? [];
    });
    for (const { faults } of pc.drives) faults.clear();
    while (workers.some(({ ended }) => !ended)) complete(kernel.scheduler.sleep(18));
    run('SCAN FOR NEW DEVICES');
    run('IOCTL d0 0 7');
    expect(
      complete(
        copyAbout(
          kernel.devices.all.find(({ type }) => type === 'disk'),
          1,
          0,
        ),
      ),
    ).toBe(0);
    run(`UNLOAD ${driver}`);
    expect(breaches).toEqual([]);
  });
  fc.assert(property, { numRuns: 15 });
});
