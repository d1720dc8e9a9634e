// Runs one job at a time on a cable, from interrupts and timeouts. Interrupts are off throughout.
import { Status } from '../../adapters/ide/protocol.ts';
import { DeviceCondition, hex, type Task } from '../../kernel/driver-api.ts';
import type { Card } from '../common/card.ts';
import { TICKS_PER_SECOND, WATCH_TICKS } from '../common/pace.ts';
import type { Cable, Order, Reply } from './cable.ts';
import type { Job } from './jobs.ts';
import type { Unit } from './unit.ts';

const TIMEOUT_SECONDS = 5;
const NOT_THERE: Reply = { status: 0, error: 0 };

export interface Work {
  readonly unit: Unit;
  readonly job: Job;
  readonly finish: (code: number) => Task<unknown>;
}

interface Flight {
  readonly work: Work;
  readonly order: Order;
  readonly sentAt: number;
}

export class Channel {
  private flight: Flight | undefined;
  private armWatch: (() => Task) | undefined;

  constructor(
    private readonly card: Card,
    private readonly cable: Cable,
    private readonly units: readonly Unit[],
    private readonly nextWork: () => Task<Work | undefined>,
  ) {}

  /** For the start routine. */
  *open(): Task {
    this.armWatch = yield* this.card.timer(WATCH_TICKS, () => this.watch());
    yield* this.card.hookInterrupt(() => this.interrupt());
  }

  /** Takes work until a command is under way or none is left. */
  *run(): Task {
    while (!this.flight) {
      const work = yield* this.nextWork();
      if (!work) return;
      yield* this.advance(work, undefined);
    }
  }

  private *advance(work: Work, lastReply: Reply | undefined): Task {
    const { unit, job } = work;
    let step = job.next(lastReply);
    while (!step.done) {
      const { value } = step;
      if ('warning' in value) yield* this.warn(unit, value.warning);
      else if ('failure' in value) yield* this.fail(unit, value.failure);
      else if (this.cable.send(unit.position, value)) return yield* this.takeOff(work, value);
      step = job.next(NOT_THERE);
    }
    yield* work.finish(step.value);
  }

  private *takeOff(work: Work, order: Order): Task {
    this.flight = { work, order, sentAt: yield* this.card.os.GetCurrentTime() };
    if (this.armWatch) yield* this.armWatch();
  }

  private *land({ work }: Flight, reply: Reply | undefined): Task {
    this.flight = undefined;
    yield* this.advance(work, reply);
    yield* this.run();
  }

  private *interrupt(): Task<number> {
    const { flight, card } = this;
    const reply = this.cable.collect(flight?.order);
    yield* card.os.CDoEndOfInterrupt({ irq: card.config.Interrupt0 });
    if (flight && reply) {
      const { unit } = flight.work;
      const slow = unit.pace.note(yield* this.age(flight));
      if (slow) yield* this.warn(unit, slow);
      yield* this.land(flight, reply);
    }
    return 0;
  }

  private *watch(): Task {
    const { flight, card, cable } = this;
    if (!flight) return;
    if (this.armWatch) yield* this.armWatch();
    const age = yield* this.age(flight);
    if (age < WATCH_TICKS) return;
    const status = cable.alternateStatus;
    const irq = card.config.Interrupt0;
    if (!(status & Status.busy) && !(yield* card.os.CCheckHardwareInterrupt({ irq }))) {
      const lost = `ended a command, but interrupt ${hex(irq)}h was lost`;
      if (status !== 0) yield* this.warn(flight.work.unit, lost);
      yield* this.land(flight, cable.collect(flight.order));
    } else if (age >= TIMEOUT_SECONDS * TICKS_PER_SECOND) {
      const late = `did not answer in ${TIMEOUT_SECONDS} seconds, so its controller was reset`;
      yield* this.warn(flight.work.unit, late);
      cable.reset();
      for (const unit of this.units) unit.multipleIsSet = false;
      yield* this.land(flight, undefined);
    }
  }

  private *age({ sentAt }: Flight): Task<number> {
    return (yield* this.card.os.GetCurrentTime()) - sentAt;
  }

  private warn(unit: Unit, what: string): Task {
    return this.card.alert('warning', 'hardware error', `${unit.name} ${what}.`);
  }

  private *fail(unit: Unit, what: string): Task {
    if (!unit.active || !unit.disk) return;
    unit.active = false;
    yield* this.card.alert('critical', 'hardware error', `${unit.name} ${what}.`);
    yield* this.card.os.AlertDevice({ disk: unit.disk.handle, condition: DeviceCondition.failed });
  }
}
