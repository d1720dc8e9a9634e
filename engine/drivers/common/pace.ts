// How the built-in drivers keep time.

export const TICKS_PER_SECOND = 18;
/** How often a driver looks for a command that is late. */
export const WATCH_TICKS = TICKS_PER_SECOND / 2;
const SLOW_TICKS = 4;

/** Notices when a drive turns slow. */
export class Pace {
  private isSlow = false;

  /** Takes the time of one command, and gives a warning if one is due. */
  note(ticks: number): string | undefined {
    const wasSlow = this.isSlow;
    // In between, a drive on the borderline would be reported over and over.
    if (ticks >= SLOW_TICKS || ticks === 0) this.isSlow = ticks > 0;
    if (wasSlow || !this.isSlow) return undefined;
    return `is slow: a command took ${(ticks / TICKS_PER_SECOND).toFixed(1)} seconds`;
  }
}
