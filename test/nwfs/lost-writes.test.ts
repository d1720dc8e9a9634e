// A write that fails when its writer is not looking must still fail that writer's flush.
import { expect, test } from 'vitest';
import { Completion } from '../../engine/kernel/devices/completion.ts';
import { freshRig, MB } from './rig.ts';

function whileBroken({ disks: [disk] }, action) {
  disk.broken = Completion.nonMediaError;
  action();
  disk.broken = undefined;
}

test('after the timed flush has failed, so does the next flush', () => {
  const rig = freshRig({ style: '3.x' });
  rig.put('SYS:A', 'never written');
  whileBroken(rig, () => rig.run(rig.scheduler.sleep(200)));
  expect(() => rig.run(rig.sys.flush())).toThrow('could not write');
});

test('after the error log has met the failure, the next flush fails', () => {
  const rig = freshRig({ style: '3.x' });
  rig.put('SYS:A', 'never written');
  whileBroken(rig, () => {
    const alert = { time: 0, module: 'TEST', severity: 'warning', message: 'Look.', count: 1 };
    rig.raised.emit(alert, { log: true });
    rig.run(rig.scheduler.sleep(10));
  });
  expect(() => rig.run(rig.sys.flush())).toThrow('could not write');
});

test('a volume learns of its lost data though its neighbour flushed the cache', () => {
  const rig = freshRig({ style: '3.x', sectorCount: MB });
  const other = rig.format(rig.disks[0], { name: 'VOL1', style: '3.x' }, rig.area);
  rig.put('VOL1:A', 'never written');
  rig.put('SYS:B', 'nor this');
  whileBroken(rig, () => expect(() => rig.run(rig.sys.flush())).toThrow('could not write'));
  expect(() => rig.run(other.flush())).toThrow('could not write');

  rig.run(rig.volumes.dismount('VOL1'));
  const again = rig.run(rig.volumes.mount('VOL1'));
  expect(rig.get('VOL1:A')).toBeUndefined();
  rig.put('VOL1:A', 'written');
  rig.run(again.flush());
});
