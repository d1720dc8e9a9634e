import { expect } from 'vitest';
import {
  arg,
  at,
  call,
  cli,
  eax,
  get,
  increment,
  loadX86,
  note,
  set,
  store,
  tag,
} from '../../support/x86.ts';
import { leave, withDisk } from './manual-disk.ts';

const INTERRUPT_FLAG = 0x200;
const NOT_ACTIVE = 4;

export default [
  [
    'AddDiskSystem AddDiskDevice GetIOCTL PutIOCTL',
    'register a card that is scanned after start, and a disk that is then activated',
    (boot) => {
      const machine = boot();
      const test = withDisk(machine);
      const { name, active, sectorCount, sectorsPerRequest, geometry } = test.device;
      expect([name, active, sectorCount, sectorsPerRequest]).toEqual([
        'Test disk',
        true,
        6400,
        128,
      ]);
      expect(geometry).toEqual({ cylinders: 200, heads: 2, sectorsPerTrack: 16 });
      expect(
        [
          ...machine.pc.memory.read(test.read('card'), 32),
          ...machine.pc.memory.read(test.read('disk'), 64),
        ].some(Boolean),
      ).toBe(false);
      expect([test.log(), test.read('putIoctl')]).toEqual([[0x0000], 0]);
      expect(machine.run('SCAN FOR NEW DEVICES', 'LIST DEVICES')).toMatch(
        /No new devices[^]*Device #0 +Test disk +Hard disk +3.1 MB +TEST.DSK +active/,
      );
      expect([test.read('scans'), machine.rules()]).toEqual([2, []]);
    },
  ],
  [
    'AddDiskSystem AddDiskDevice GetIOCTL PutIOCTL',
    'fail without memory, on a bad handle or sector size, and on an IOCTL that is not outstanding',
    (boot) => {
      const machine = boot();
      const addDisk = (sizes, card) => [
        call('AddDiskDevice', '\x01X', at('ioPoll'), 1, sizes, 0, 0, card, 0),
        note(eax),
      ];
      const misuse = [
        [
          call('AddDiskSystem', arg(0), at('config'), 0, 0, 0, 1, get('diskDriver'), 0x7fffffff),
          note(eax),
        ],
        addDisk(0, 1234),
        addDisk(0x02000000, get('card')),
        [
          call('GetIOCTL', get('card'), 0),
          note(eax),
          call('PutIOCTL', get('card'), get('ioctl')),
          note(eax),
        ],
      ];
      const test = withDisk(machine, { functions: { misuse } });
      test.enter('misuse', 'start', test.module.handle);
      expect(test.log().slice(1)).toEqual([0, 0, 0, 0, 1]);
      expect(machine.rules()).toEqual([
        'invalid-handle',
        'bad-argument',
        'request-completed-twice',
      ]);
    },
  ],
  [
    'InitializeDiskCard',
    'scans within start, and not again after it',
    (boot) => {
      const test = withDisk(boot(), {
        inStart: [call('InitializeDiskCard', get('card')), set('early', get('disk'))],
      });
      expect([test.read('early'), test.read('scans')]).toEqual([test.device.handle, 1]);
    },
  ],
  [
    'GetRequest PutRequest',
    'give requests in elevator order or by name, once each',
    (boot) => {
      const machine = boot();
      const test = withDisk(machine);
      const first = test.ask(500);
      const request = test.take();
      for (const sector of [100, 900, 600, 50]) test.ask(sector);
      expect([test.read('polls'), test.read('pollFlags') & INTERRUPT_FLAG]).toEqual([5, 0]);
      const named = test.device.queue.queued[0].address;
      expect([test.take(named), test.take(named), test.take(request)]).toEqual([named, 0, 0]);
      expect([test.take(), test.take(), test.take()].map(test.sectorOf)).toEqual([600, 900, 50]);
      expect([test.take(), first.ended]).toEqual([0, false]);
      expect([
        test.finish(request),
        test.read('putFlags') & INTERRUPT_FLAG,
        test.finish(request),
        test.finish(1234),
      ]).toEqual([0, 0, 1, 1]);
      expect([first.result, machine.rules()]).toEqual([
        1,
        ['request-completed-twice', 'invalid-handle'],
      ]);
    },
  ],
  [
    'GetRequest',
    'keeps the order of arrival for a sequential device, and gives up on a driver that forgets',
    (boot) => {
      const machine = boot();
      const test = withDisk(machine, { driveSizes: 0x70004 });
      const askers = [900, 100, 500].map(test.ask);
      expect([test.take(), test.take(), test.take()].map(test.sectorOf)).toEqual([900, 100, 500]);
      machine.run('WAIT 125');
      expect([askers.map(({ result }) => result), test.device.active, machine.rules()]).toEqual([
        [4, 4, 4],
        false,
        ['request-never-completed'],
      ]);
    },
  ],
  [
    'PutRequest',
    'opens a window for a pending interrupt',
    (boot) => {
      const machine = boot();
      const inStart = [
        tag('interrupt'),
        cli,
        call('SetHardwareInterrupt', 5, at('service'), get('interrupt'), 0, 0, 0),
      ];
      const functions = {
        service: [increment('served'), call('CDoEndOfInterrupt', 5)],
        watch: [
          call('GetRequest', get('disk'), 0),
          store('taken'),
          set('before', get('served')),
          call('PutRequest', get('disk'), get('taken')),
          set('after', get('served')),
        ],
      };
      const test = withDisk(machine, { inStart, functions });
      test.ask(1);
      machine.kernel.calls.entered.listen(
        ({ phase }) => phase === 'ioPoll' && machine.pc.pics.line(5).raise(),
      );
      test.enter('watch', 'ioPoll');
      expect([test.read('before'), test.read('after')]).toEqual([0, 1]);
    },
  ],
  [
    'AlertDevice',
    'deactivates on failure or ejection, fails what is queued, and activates on insertion',
    (boot) => {
      for (const condition of [0x01, 0x08]) {
        const machine = boot();
        const test = withDisk(machine, { driveSizes: 0x70401 });
        const asker = test.ask(1);
        test.alert(condition);
        expect([asker.result, test.device.active, test.ask(2).result]).toEqual([
          NOT_ACTIVE,
          false,
          NOT_ACTIVE,
        ]);
        expect(machine.alerts.at(-1)).toMatchObject({
          device: 0,
          message: expect.stringContaining('(Test disk) was deactivated'),
        });
        test.alert(0x20);
        expect([test.device.active, test.log()]).toEqual([
          true,
          [0x0000, 0x0700, 0x0100, 0x0000, 0x0700],
        ]);
        test.alert(0x09);
        expect(machine.rules()).toEqual(['bad-argument']);
      }
    },
  ],
  [
    'AlertDevice',
    'calls DeleteDevice on 3.11, only deactivates on 3.12, and knows no such condition on 4.11',
    (boot) => {
      const outcome = (os) => {
        const machine = boot({ os });
        const functions = {
          deleteDevice: [call('RemoveDiskDevice', arg(0), 2), call('DeleteDiskDevice', arg(0))],
        };
        withDisk(machine, { deleteDevice: at('deleteDevice'), functions }).alert(0x40);
        return [machine.kernel.devices.all.map(({ active }) => active), machine.rules()];
      };
      expect(outcome('3.11')).toEqual([[], []]);
      expect(outcome('3.12')).toEqual([[false], ['reserved-argument']]);
      expect(outcome('4.11')).toEqual([[true], ['reserved-argument', 'bad-argument']]);
    },
  ],
  [
    'AddDiskDevice',
    'asks a changer or magazine about itself, except on 3.11',
    (boot) => {
      const ioctls = (os, flag) => withDisk(boot({ os }), { driveSizes: 0x70400 | flag }).log();
      expect([ioctls('3.12', 0x10), ioctls('4.11', 0x20), ioctls('3.11', 0x10)]).toEqual([
        [0, 0x0003],
        [0, 0x0002],
        [0],
      ]);
    },
  ],
  [
    'RemoveDiskDevice DeleteDiskDevice DeleteDiskSystem',
    'wait for what is queued, send Deactivate, and free the handles',
    (boot) => {
      const machine = boot();
      const test = withDisk(machine);
      const asker = test.ask(7);
      test.background(machine.kernel.calls.enter(test.module, 'unload', test.addressOf('remove')));
      expect([test.read('removed'), test.read('polls')]).toEqual([0, 1]);
      expect(test.ask(8).result).toBe(NOT_ACTIVE);
      test.finish(test.take());
      machine.sleep(1);
      expect([test.read('removed'), asker.result, test.log()]).toEqual([1, 1, [0x0000, 0x0100]]);
      for (const entry of ['erase', 'eraseCard']) test.enter(entry, 'unload');
      expect([
        test.module.resources.size,
        machine.kernel.devices.cards.all,
        machine.rules(),
      ]).toEqual([0, [], []]);
      for (const entry of ['erase', 'eraseCard']) test.enter(entry, 'unload');
      expect(machine.rules()).toEqual(['stale-handle', 'stale-handle']);
    },
  ],
  [
    'DeleteDiskDevice DeleteDiskSystem',
    'survive the wrong order',
    (boot) => {
      const machine = boot();
      const test = withDisk(machine, { disks: ['disk', 'second'] });
      const asker = test.ask(7);
      for (const entry of ['erase', 'eraseCard']) test.enter(entry, 'unload');
      expect([asker.result, machine.kernel.devices.all, machine.rules()]).toEqual([
        NOT_ACTIVE,
        [],
        ['delete-before-remove', 'leaked-device'],
      ]);
    },
  ],
  [
    'CheckDiskCard CheckDiskDevice',
    'give lock status 0 to 3, on which UNLOAD asks first',
    (boot) => {
      const machine = boot();
      const functions = {
        check: [call('CheckDiskCard', get('card'), arg(0)), leave],
        checkOne: [call('CheckDiskDevice', get('disk'), arg(0)), leave],
      };
      const test = withDisk(machine, { disks: ['disk', 'second'], functions });
      const { devices, screen } = machine.kernel;
      const statusWith = (locks) => {
        devices.client.lockOn = ({ number }) => ({
          status: locks[number],
          holders: ['volume SYS'],
        });
        return ['check', 'checkOne'].map((entry) => test.enter(entry, 'check', screen.handle));
      };
      expect(
        [
          [0, 0],
          [1, 0],
          [0, 2],
          [2, 1],
        ].map(statusWith),
      ).toEqual([
        [0, 0],
        [1, 1],
        [2, 0],
        [3, 2],
      ]);
      const refused = machine.script('UNLOAD TEST');
      expect(refused).toMatchObject({
        ok: false,
        text: expect.stringMatching(/is in use by volume SYS[^]*anyway\? \(y\/n\) n/),
      });
      expect(machine.run('UNLOAD TEST', 'y')).toContain('Module TEST.DSK unloaded');
    },
  ],
  [
    'GetReadAfterWriteVerifyStatus',
    'follows SET',
    (boot) => {
      const machine = boot();
      const test = loadX86(machine, {
        functions: { ask: [call('GetReadAfterWriteVerifyStatus'), leave] },
      });
      expect(test.enter('ask')).toBe(1);
      machine.run('set enable disk read after write verify=off');
      expect(test.enter('ask')).toBe(0);
    },
  ],
];
