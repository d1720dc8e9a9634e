export const MICROSECOND = 1_000;
export const MILLISECOND = 1_000_000;
export const SECOND = 1_000_000_000;

export interface Timer {
  readonly due: number;
  readonly fire: () => void;
}

/** The machine's one virtual clock, in nanoseconds since power-on. */
export class Clock {
  /** Whoever spends time adds to it. Timers fire only in `fireDue`. */
  now = 0;
  nextDue = Infinity;
  /** Latest first, so that the next one is popped off the end. */
  private readonly timers: Timer[] = [];

  after(delay: number, fire: () => void): Timer {
    const timer = { due: this.now + Math.ceil(delay), fire };
    let index = this.timers.length;
    while (index > 0 && this.timers[index - 1].due <= timer.due) index--;
    this.timers.splice(index, 0, timer);
    this.findNext();
    return timer;
  }

  cancel(timer: Timer | undefined): void {
    const index = timer ? this.timers.lastIndexOf(timer) : -1;
    if (index < 0) return;
    this.timers.splice(index, 1);
    this.findNext();
  }

  fireDue(): void {
    while (this.nextDue <= this.now) {
      const timer = this.timers.pop();
      this.findNext();
      timer?.fire();
    }
  }

  /** Lets `duration` pass, firing each timer at its own moment. */
  advance(duration: number): void {
    const end = this.now + duration;
    while (this.nextDue <= end) {
      this.now = Math.max(this.now, this.nextDue);
      this.fireDue();
    }
    this.now = Math.max(this.now, end);
  }

  private findNext(): void {
    this.nextDue = this.timers.at(-1)?.due ?? Infinity;
  }
}
