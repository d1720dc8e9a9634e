import { MILLISECOND, SECOND } from '../pc/clock.ts';
import { Signal } from '../signal.ts';
import type { Kernel } from './kernel.ts';

/** Driver code gives the host a turn this often, in virtual time. */
const TIME_SLICE = 50 * MILLISECOND;

/** Keeps a driver that never yields from taking the host with it. */
export class Watchdog {
  /** Comes often for as long as driver code runs, whatever that does. */
  readonly polled = new Signal();
  private nextPause = 0;
  private readonly hogTimeout;

  constructor(private readonly kernel: Kernel) {
    this.hogTimeout = kernel.settings.define({
      name: 'CPU Hog Timeout Amount',
      category: 'Miscellaneous',
      description:
        'Seconds that a process may run without yielding before an abend; 0 for no limit.',
      // An operator can break into a spinning driver, which tells more than an abend does.
      default: kernel.attended ? 0 : 10,
      range: [0, 3600],
      fractional: true,
    });
  }

  /** Called as driver code runs. True when the machine should pause for the host's sake. */
  poll(): boolean {
    const { clock } = this.kernel;
    clock.fireDue();
    this.polled.emit();
    if (clock.now < this.nextPause) return false;
    this.nextPause = clock.now + TIME_SLICE;
    this.check();
    return true;
  }

  check(): void {
    const { clock, cpu, scheduler } = this.kernel;
    const seconds = this.hogTimeout.value;
    if (seconds === 0 || clock.now - scheduler.runningSince < seconds * SECOND) return;
    const state = cpu.interruptsEnabled ? 'on' : 'off';
    this.kernel.abend(
      `CPU hog: the process ran for ${seconds} s without yielding, interrupts ${state}`,
    );
  }
}
