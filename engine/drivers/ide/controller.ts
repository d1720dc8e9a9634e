// One IDE adapter as the kernel sees it: its scans, its IOCTLs and its devices' requests.
import { Completion, IOFunction, type Task, VerifyMode } from '../../kernel/driver-api.ts';
import type { Card } from '../common/card.ts';
import type { Cable } from './cable.ts';
import { Channel, type Work } from './channel.ts';
import { ioctl } from './ioctls.ts';
import { type Bench, identify, type Job, transfer } from './jobs.ts';
import { describeDrive, type Identity, Unit } from './unit.ts';

export class Controller {
  private readonly units: Unit[];
  private readonly channel: Channel;
  private readonly probes: Work[] = [];
  /** How many IOCTLs have been announced and not yet taken. */
  private ioctlsWaiting = 0;
  private lastServed = 0;

  constructor(
    private readonly card: Card,
    cable: Cable,
    private readonly cardNumber: number,
    private readonly scratch: number,
  ) {
    this.units = [0, 1].map((position) => new Unit(cable.port, position));
    this.channel = new Channel(card, cable, this.units, () => this.nextWork());
  }

  *start(): Task {
    yield* this.card.add({
      ioctlPoll: () => {
        this.ioctlsWaiting++;
        return this.channel.run();
      },
      scanForDevices: () => this.scan(),
    });
    yield* this.channel.open();
  }

  private *scan(): Task {
    for (const unit of this.units) {
      const identity = yield* this.probe(unit);
      if (!identity || isSame(identity, unit.disk?.identity)) continue;
      if (unit.disk) yield* this.card.removeDisk(unit.disk.handle);
      const handle = yield* this.card.addDisk({
        name: unit.nameWith(identity),
        ioPoll: () => this.channel.run(),
        driveId: (this.cardNumber << 16) | unit.position,
        ...describeDrive(identity),
      });
      unit.disk = handle === 0 ? undefined : { handle, identity };
      unit.verifyMode = undefined;
    }
  }

  /** Takes its turn among the other drive's requests. */
  private *probe(unit: Unit): Task<Identity | undefined> {
    const { os } = this.card;
    const bench = this.benchFor(unit);
    let identity: Identity | undefined;
    let done = false;
    function* job(): Job {
      identity = yield* identify(bench);
      if (!identity) yield { failure: 'does not answer' };
      else if (!isSame(identity, unit.disk?.identity)) yield { failure: 'has been exchanged' };
      return Completion.noError;
    }
    this.probes.push({
      unit,
      job: job(),
      *finish() {
        done = true;
      },
    });
    yield* os.withInterruptsOff(this.channel.run());
    while (!done) yield* this.card.sleep(1);
    return identity;
  }

  private *nextWork(): Task<Work | undefined> {
    let work = this.probes.shift();
    while (!work && this.ioctlsWaiting > 0) work = yield* this.nextIoctl();
    // The two drives take turns, so that neither starves.
    for (let turn = 0; !work && turn < this.units.length; turn++) {
      this.lastServed = (this.lastServed + 1) % this.units.length;
      work = yield* this.nextRequest(this.units[this.lastServed]);
    }
    return work;
  }

  private *nextIoctl(): Task<Work | undefined> {
    const { os } = this.card;
    this.ioctlsWaiting--;
    const taken = yield* this.card.takeIoctl();
    if (!taken) return undefined;
    const { request, finish } = taken;
    const unit = this.units.find(({ disk }) => disk?.handle === request.IOCTLParameter);
    if (!unit?.disk) {
      yield* finish(Completion.systemParameterError);
      return undefined;
    }
    const serverVerifies = (yield* os.GetReadAfterWriteVerifyStatus()) !== 0;
    const { identity } = unit.disk;
    return { unit, finish, job: ioctl({ os, unit, identity, request, serverVerifies }) };
  }

  private *nextRequest(unit: Unit): Task<Work | undefined> {
    if (!unit.disk) return undefined;
    const { handle, identity } = unit.disk;
    const taken = yield* this.card.takeRequest(handle);
    if (!taken) return undefined;
    const { request, finish } = taken;
    const verify = request.Function === IOFunction.randomWrite && (yield* this.verifies(unit));
    return { unit, finish, job: transfer(this.benchFor(unit), identity, request, verify) };
  }

  private *verifies({ verifyMode }: Unit): Task<boolean> {
    return (verifyMode ?? (yield* this.card.os.GetReadAfterWriteVerifyStatus())) !== VerifyMode.off;
  }

  private benchFor(unit: Unit): Bench {
    return { unit, memory: this.card.os.memory, scratch: this.scratch };
  }
}

function isSame(a: Identity, b: Identity | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
