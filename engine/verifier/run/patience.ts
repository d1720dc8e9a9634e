import type { Kernel } from '../../kernel/kernel.ts';
import type { Process } from '../../kernel/process.ts';
import { STALL_MINUTES } from '../../pacer.ts';
import { SECOND } from '../../pc/clock.ts';

/** Both come before the kernel's own limits, which could not be told from any other abend. */
const HOG_SECONDS = 5;
const CHECK_MINUTES = STALL_MINUTES - 1;

/** Work is counted in instructions, and all else at about what it costs the host in those. */
const WORK = { port: 60, call: 1500, stop: 10_000 };
export const MOST_WORK = 600_000_000;

/** Tells a driver that hangs from one that is slow, by limits that are the same on every host. */
export class Patience {
  private otherWork = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly giveUp: (reason: string, process: Process | undefined) => never,
  ) {
    kernel.watchdog.polled.listen(() => this.check());
    kernel.pc.ports.accessed.listen(() => this.spend(WORK.port));
    kernel.routineCalled.listen(() => this.spend(WORK.call));
    kernel.calls.entered.listen(() => this.spend(WORK.call));
    kernel.freeze.changed.listen(() => (this.otherWork += WORK.stop));
    kernel.clock.after(CHECK_MINUTES * 60 * SECOND, () => {
      const inDriver = [...kernel.scheduler.processes].find(({ frames }) => frames.length > 0);
      const what = inDriver ? 'it had not returned' : 'its requests were not done';
      giveUp(`${what} after ${CHECK_MINUTES} minutes`, inDriver);
    });
  }

  get work(): number {
    return this.kernel.cpu.instructionCount + this.otherWork;
  }

  private spend(work: number): void {
    this.otherWork += work;
    this.check();
  }

  private check(): void {
    const { clock, scheduler, calls } = this.kernel;
    if (!calls.frame) return;
    if (clock.now - scheduler.runningSince > HOG_SECONDS * SECOND) {
      this.giveUp(`it ran for ${HOG_SECONDS} seconds without yielding`, scheduler.running);
    }
    if (this.work > MOST_WORK) {
      this.giveUp('it kept the processor busy without coming to an end', scheduler.running);
    }
  }
}
