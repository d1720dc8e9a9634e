// Random work and random faults on a mirror, against a plain array.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contentOf, cut, firstDifference, LOGICAL, mirroredPair, pattern, Rig } from './rig.ts';

const pair = mirroredPair();
const AREA = 4096 - LOGICAL;
const old = pattern('old', AREA);

const first = fc.integer({ min: 8, max: 900 });
const count = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 100, max: 400 }));
const member = fc.nat(1);
const step = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(fc.constant('write'), first, count) },
  { weight: 3, arbitrary: fc.tuple(fc.constant('read'), first, count) },
  { weight: 2, arbitrary: fc.tuple(fc.constant('spoil'), member, first) },
  { weight: 2, arbitrary: fc.tuple(fc.constantFrom('kill', 'unload'), member, fc.nat(6)) },
  { weight: 2, arbitrary: fc.tuple(fc.constantFrom('return', 'remirror')) },
  { weight: 2, arbitrary: fc.tuple(fc.constantFrom('flush', 'idle', 'reboot', 'crash')) },
);

class Model {
  expected = Buffer.from(old);
  writes = 0;

  constructor() {
    this.boot(pair);
  }

  boot(disks) {
    this.disks = disks.map((disk) => disk.copy());
    this.rig = new Rig(...this.disks);
    this.rig.settings.find('Remirror Block Size').set(1);
  }

  /** One fault at a time is what a mirror is for. */
  get redundant() {
    const calm = this.disks.every((disk) => !disk.before);
    return calm && this.rig.storage.status().mirrors[0].state === 'fully synchronized';
  }

  write(at, length) {
    const data = pattern(this.writes++, length);
    this.expected.set(data, at * 512);
    this.rig.write(at, data);
  }

  read(at, length) {
    expect(firstDifference(this.rig.read(at, length), cut(this.expected, at, length))).toBe('none');
  }

  spoil(index, sector) {
    if (!this.redundant) return;
    this.flush();
    this.disks[index].bad.add(LOGICAL + sector);
    // Whichever member is read, a rewrite of the unit finds the fault before the next one comes.
    const unit = sector - (sector % 8);
    this.read(unit, 200);
    this.write(unit, 8);
    this.flush();
  }

  kill(index, transfers) {
    if (!this.redundant) return;
    const disk = this.disks[index];
    disk.before = () => {
      if (transfers-- > 0) return;
      disk.before = undefined;
      this.rig.kill(disk);
    };
  }

  unload(index) {
    if (this.redundant) this.rig.unload(this.disks[index]);
  }

  return() {
    for (const disk of this.disks) disk.before = undefined;
    this.rig.plug(...this.disks);
  }

  remirror() {
    this.rig.run(this.rig.storage.waitForRemirror());
  }

  flush() {
    this.rig.run(this.rig.area.flush());
  }

  idle() {
    this.rig.run(this.rig.scheduler.sleep(70));
  }

  reboot() {
    this.rig.down();
    this.boot(this.disks.toReversed());
  }

  crash() {
    this.flush();
    this.boot(this.disks);
  }
}

test('reads give what was written, and in the end either member does alone', () => {
  fc.assert(
    fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps) => {
      const model = new Model();
      for (const [name, ...args] of steps) model[name](...args);
      model.read(0, AREA);
      model.return();
      model.flush();
      model.remirror();
      model.rig.down();
      expect(model.rig.states).toEqual(['in sync', 'in sync']);
      for (const disk of model.disks)
        expect(firstDifference(contentOf(disk), model.expected)).toBe('none');
    }),
  );
});
