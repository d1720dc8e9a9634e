import type { IrqLine } from '../../pc/adapter.ts';
import { Interrupt } from './protocol.ts';

/** The interrupt flag register. It shows one cause at a time, and holds others back meanwhile. */
export class InterruptFlags {
  private shown = 0;
  private heldBack = 0;

  constructor(private readonly irq: IrqLine) {}

  get value(): number {
    return this.shown && this.shown | Interrupt.any;
  }

  /** A lost interrupt shows in the register, but is too short on the line to be served. */
  post(cause: number, lost = false): void {
    if (this.shown === 0) {
      this.shown = cause;
      if (lost) this.irq.glitch();
      else this.irq.raise();
    } else if (cause !== this.shown) {
      this.heldBack |= cause;
    }
  }

  acknowledge(): void {
    this.shown = 0;
    this.irq.lower();
    const next = this.heldBack & -this.heldBack;
    this.heldBack &= ~next;
    if (next) this.post(next);
  }

  reset(): void {
    this.heldBack = 0;
    this.acknowledge();
  }
}
