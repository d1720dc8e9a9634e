// Each code of the guide's two status tables, from a situation that really has it.
import { describe, expect, test } from 'vitest';
import { blank, drive, FILE_MARK, pattern, patterned, record, SET_MARK, tape } from './media.ts';
import { DRIVERS, longs, rig, words } from './rig.ts';

const REQUEST_TABLE = [
  0, 1, 2, 3, 4, 8, 0x203, 0x209, 0x309, 0x409, 0x500, 0x501, 0x509, 0x603, 0x809, 0x909, 0xa09,
  0xb09, 0xc09, 0xd09, 0xe09,
];
const IOCTL_TABLE = [
  0, 3, 4, 5, 6, 7, 8, 0x103, 0x703, 0x803, 0xf09, 0x1009, 0x1109, 0x1209, 0x1303, 0x1409, 0x1509,
  0x1609, 0x1703, 0xfff9,
];
const DRIVE = 0xfffe;

const disk = () => drive('disk', patterned());
const mo = () => drive('mo', patterned());
const deck = (...entries) => drive('tape', tape(8192, entries));
const library = (kind) => () => drive(kind, patterned(), patterned(), undefined);
const [changer, magazine] = [library('changer'), library('magazine')];

const fault =
  (value) =>
  ({ pc }) =>
    pc.drives[0].faults.add(value);
const request =
  (...args) =>
  (machine) =>
    machine.request(...args).code;
const ioctl =
  (...args) =>
  (machine) =>
    machine.ioctl(...args);
const read = (sector = 0) => request(0, 4, sector, new Uint8Array(2048));
const write = (ioFunction = 1) => request(ioFunction, 1, 0, pattern(512));
const readRecord = request(3, 0, 8192, new Uint8Array(8192));
const writeRecord = (length) => request(4, 0, length, pattern(length));

const REQUESTS = [
  [0x0000, 'a sound read', disk, read()],
  [
    0x0001,
    'a correctable sector',
    disk,
    fault({ kind: 'bad-sectors', first: 1, count: 1, correctable: true }),
    read(),
  ],
  [0x0002, 'a bad sector', disk, fault({ kind: 'bad-sectors', first: 1, count: 1 }), read()],
  [0x0002, 'a write that does not verify', disk, fault({ kind: 'silent-bad-writes' }), write()],
  [
    0x0002,
    'a record that does not verify',
    deck,
    fault({ kind: 'silent-bad-writes' }),
    writeRecord(10),
  ],
  [
    0x0003,
    'more sectors than the driver’s block size',
    disk,
    request(0, 129, 0, new Uint8Array(129 * 512)),
  ],
  [0x0003, 'a sector past the end', disk, read(1022)],
  [
    0x0003,
    'a controller that stays hung',
    disk,
    fault({ kind: 'hung-controller', times: 9 }),
    read(),
  ],
  [0x0004, 'a dead drive', disk, fault({ kind: 'dead' }), read()],
  [0x0004, 'a deactivated drive', disk, ioctl(0x001), read()],
  [0x0008, 'a tape function on a disk', disk, readRecord],
  [0x0008, 'a reserved function', deck, request(0x0f)],
  [
    0x0203,
    'a record that the tape has no room for',
    () => deck(record(7000)),
    readRecord,
    writeRecord(2000),
  ],
  [
    0x0209,
    'reading on at the end of a full tape',
    () => deck(record(8000)),
    readRecord,
    readRecord,
  ],
  [0x0309, 'reading a file mark', () => deck(FILE_MARK), readRecord],
  [0x0409, 'spacing back off the start', deck, request(0x0a, 2, 1)],
  [0x0500, 'writing into the early warning area', deck, writeRecord(7500)],
  [
    0x0501,
    'a correctable record there',
    () => deck(record(7500)),
    fault({ kind: 'bad-sectors', first: 0, count: 1, correctable: true }),
    readRecord,
  ],
  [0x0509, 'writing on without a reset', deck, writeRecord(7500), writeRecord(10)],
  [0x0500, 'writing on after a reset', deck, writeRecord(7500), request(5), writeRecord(10)],
  [0x0603, 'a medium pulled in mid-transfer', mo, fault({ kind: 'media-pulled' }), read()],
  [
    0x0603,
    'a medium swapped unnoticed',
    mo,
    ({ pc }) => pc.drives[0].insert(pc.drives[0].eject()),
    write(),
  ],
  [0x0809, 'a write-protected medium', () => drive('mo', blank(8, { readOnly: true })), write()],
  [0x0809, 'writing a CD-ROM', () => drive('cdrom', patterned()), write()],
  [0x0909, 'reading a set mark', () => deck(SET_MARK), readRecord],
  [0x0a09, 'a blank tape', deck, readRecord],
  [0x0a09, 'a blank WORM sector', () => drive('worm', blank()), read()],
  [
    0x0b09,
    'a format that was cut short',
    mo,
    fault({ kind: 'media-pulled' }),
    ioctl(0x002),
    ({ run }) => run('INSERT d0 disc'),
    read(),
  ],
  [0x0c09, 'a dismounted tape', deck, ioctl(0x008), readRecord],
  [0x0c09, 'a dismounted disc', mo, ioctl(0x008), read()],
  [0x0d09, 'a second write to a WORM', () => drive('worm', blank()), write(), write()],
  [0x0d09, 'Random Write Once over data', mo, write(2)],
  [
    0x0e09,
    'reading on after a bad record',
    () => deck({ ...record(5), bad: true }, record(5)),
    readRecord,
    readRecord,
  ],
];

const IOCTLS = [
  [0x0000, 'Identify Device', disk, ioctl(0x004)],
  [0x0003, 'ejecting a locked medium', mo, ioctl(0x009), ioctl(0x00b)],
  [0x0004, 'a drive that has failed', disk, fault({ kind: 'dead' }), read(), ioctl(0x006)],
  [
    0x0005,
    'a controller that stays hung',
    disk,
    fault({ kind: 'hung-controller', times: 9 }),
    ioctl(0x005),
  ],
  [0x0006, 'too long a record length', deck, ioctl(0x102, longs(1 << 20))],
  [
    0x0007,
    'no buffer',
    disk,
    ({ complete, device }) => complete(device().ioctl(0x004, { bufferField: 0 })),
  ],
  [
    0x0007,
    'a wrong disk handle',
    disk,
    ({ complete, device }) => complete(device().ioctl(0x004, { parameter: 1 })),
  ],
  [0x0008, 'ejecting a fixed disk', disk, ioctl(0x00b)],
  [0x0008, 'a changer command to a magazine', magazine, ioctl(0x303)],
  [0x0103, 'a drive that is found dead', disk, fault({ kind: 'dead' }), ioctl(0x006)],
  [0x0703, 'an empty drive', () => drive('cdrom'), ioctl(0x007)],
  [
    0x0803,
    'formatting a write-protected medium',
    () => drive('mo', blank(8, { readOnly: true })),
    ioctl(0x002),
  ],
  [0x0f09, 'a magazine that is out', magazine, ioctl(0x207), ioctl(0x203, words(0))],
  [0x1009, 'a slot that the changer lacks', changer, ioctl(0x303, words(3, DRIVE))],
  [0x1109, 'a changer’s empty slot', changer, ioctl(0x303, words(2, DRIVE))],
  [0x1209, 'a changer’s full slot', changer, ioctl(0x303, words(0, 1))],
  [0x1303, 'a jammed changer', changer, fault({ kind: 'jammed' }), ioctl(0x303, words(0, DRIVE))],
  [0x1409, 'a slot that the magazine lacks', magazine, ioctl(0x203, words(3))],
  [0x1509, 'a magazine’s empty slot', magazine, ioctl(0x203, words(2))],
  [0x1609, 'a magazine’s full drive', magazine, ioctl(0x203, words(0)), ioctl(0x203, words(1))],
  [0x1703, 'a jammed magazine', magazine, fault({ kind: 'jammed' }), ioctl(0x203, words(0))],
  [0xfff9, 'a third party’s function', disk, ioctl(0x4000)],
];

test('the situations cover both tables', () => {
  const codesOf = (situations) => [...new Set(situations.map(([code]) => code))];
  expect(codesOf(REQUESTS)).toEqual(REQUEST_TABLE);
  expect(codesOf(IOCTLS)).toEqual(IOCTL_TABLE);
});

describe.each(DRIVERS)('%s', (driver) => {
  for (const [kind, situations] of Object.entries({ request: REQUESTS, IOCTL: IOCTLS })) {
    for (const [code, situation, makeDrive, ...steps] of situations) {
      test(`${kind} ${code.toString(16).padStart(4, '0')}h: ${situation}`, () => {
        const machine = rig(driver, [makeDrive()]);
        expect(steps.map((step) => step(machine)).at(-1)).toBe(code);
      });
    }
  }
});
