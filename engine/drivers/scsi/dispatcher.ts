// Runs the jobs of all of an adapter's devices side by side, and watches over the board.
import type { Task } from '../../kernel/driver-api.ts';
import type { Card } from '../common/card.ts';
import { TICKS_PER_SECOND, WATCH_TICKS } from '../common/pace.ts';
import type { Board } from './board.ts';
import { Channel } from './channel.ts';
import type { Job, Reply } from './command.ts';
import type { Unit } from './unit.ts';
import type { Workspace } from './workspace.ts';

const TIMEOUT_SECONDS = 10;
const CLAIMED = 0;
const NOT_CLAIMED = 1;

export interface Work {
  readonly unit: Unit;
  readonly job: Job;
  readonly finish: (code: number) => Task<unknown>;
}

export interface WorkSource {
  /** Work that may begin now. */
  next(): Task<Work | undefined>;
  /** Called twice a second, while there is work or it has last said yes. */
  tick(): boolean;
}

/** All its tasks want interrupts off, except `open`. */
export class Dispatcher {
  private readonly channel: Channel;
  /** Jobs that can go on, with the reply that each has waited for. */
  private readonly ready: { work: Work; reply?: Reply }[] = [];
  private jobs = 0;
  private isRunning = false;
  private isClosed = false;
  private ticksWanted = true;
  /** The board wanted service at the last look, and has had none since. */
  private wasPending = false;
  private resetTicks = 0;
  private armWatch: (() => Task) | undefined;
  private armReset: (() => Task) | undefined;

  constructor(
    private readonly card: Card,
    private readonly board: Board,
    workspace: Workspace,
    private readonly source: WorkSource,
  ) {
    this.channel = new Channel(board, card.os.memory, [...workspace.buffers]);
  }

  *open(sharesInterrupt: boolean): Task {
    const { card } = this;
    this.armWatch = yield* card.timer(WATCH_TICKS, () => this.watch());
    this.armReset = yield* card.timer(1, () => this.finishReset());
    yield* card.hookInterrupt(() => this.interrupt(sharesInterrupt), sharesInterrupt);
    card.atUnload(this.close());
  }

  /** PutRequest lets interrupts in, so this may be entered again. The outer call does the work. */
  *run(): Task {
    if (this.isRunning || this.isClosed) return;
    this.isRunning = true;
    for (;;) {
      const turn = this.ready.shift();
      const work = turn?.work ?? (yield* this.source.next());
      if (work) {
        if (!turn) this.jobs++;
        yield* this.advance(work, turn?.reply);
      } else {
        if (this.channel.hasWaiting) this.channel.dispatch(yield* this.card.os.GetCurrentTime());
        if (this.ready.length === 0) break;
      }
    }
    this.isRunning = false;
    this.ticksWanted ||= this.jobs > 0;
    if (this.ticksWanted && this.armWatch) yield* this.armWatch();
  }

  private *advance(work: Work, reply?: Reply): Task {
    const { unit, job } = work;
    const step = reply ? job.next(reply) : job.next();
    if (unit.notices.length > 0) yield* this.passOnNotices(unit);
    if (step.done) {
      this.jobs--;
      yield* work.finish(step.value);
      return;
    }
    const command = step.value;
    this.channel.submit({
      unit,
      command,
      answer: (reply, ticks) => {
        const slow = !reply.trouble && command.data && unit.pace.note(ticks);
        if (slow) unit.complain('warning', 'hardware error', slow);
        this.ready.push({ work, reply });
      },
    });
  }

  private *passOnNotices(unit: Unit): Task {
    const { card } = this;
    for (const notice of unit.notices.splice(0)) {
      if (typeof notice !== 'number') {
        yield* card.alert(notice.severity, notice.class, `${unit.name} ${notice.text}.`);
      } else if (card.hasDisk(unit.handle)) {
        yield* card.os.AlertDevice({ disk: unit.handle, condition: notice });
      }
    }
  }

  private *interrupt(isShared: boolean): Task<number> {
    const { os, config } = this.card;
    if (isShared && !this.board.interruptPending) return NOT_CLAIMED;
    this.wasPending = false;
    this.channel.collect(yield* os.GetCurrentTime());
    yield* os.CDoEndOfInterrupt({ irq: config.Interrupt0 });
    yield* this.run();
    return CLAIMED;
  }

  private *watch(): Task {
    if (this.isClosed) return;
    const now = yield* this.card.os.GetCurrentTime();
    const isPending = this.board.interruptPending;
    if (isPending && this.wasPending) {
      const unit = this.channel.collect(now, 'untimed').at(0);
      unit?.complain('warning', 'hardware error', 'finished a command without an interrupt');
    }
    this.wasPending = isPending && !this.wasPending;
    const late = isPending
      ? undefined
      : this.channel.overdue(now, TIMEOUT_SECONDS * TICKS_PER_SECOND);
    if (late) yield* this.beginReset(late);
    this.ticksWanted = this.source.tick();
    yield* this.run();
  }

  private *beginReset(culprit: Unit): Task {
    const text = `did not finish a command in ${TIMEOUT_SECONDS} seconds, so its adapter is being reset`;
    culprit.complain('recoverable', 'hardware error', text);
    this.board.beginReset();
    this.channel.isOpen = false;
    this.channel.recall(culprit);
    this.resetTicks = 0;
    if (this.armReset) yield* this.armReset();
  }

  /** A board that does not come back is sent commands all the same, so that they time out. */
  private *finishReset(): Task {
    if (this.isClosed) return;
    this.channel.isOpen = this.board.finishReset() || ++this.resetTicks >= TICKS_PER_SECOND;
    if (this.channel.isOpen) yield* this.run();
    else if (this.armReset) yield* this.armReset();
  }

  /** The reset stops all DMA before the memory goes, and unlocks the media. */
  private *close(): Task {
    this.isClosed = true;
    this.board.beginReset();
  }
}
