import type { Cpu, CpuExit } from '../cpu/cpu.ts';
import { Signal } from '../signal.ts';
import type { Task } from './task.ts';

/** Stops the whole machine, its clock too, and lets it go on as if nothing had happened. */
export class Freeze {
  /** Why the machine should stop at the next place where it can. */
  wanted: string | undefined;
  /** Why it stands still. */
  reason: string | undefined;
  readonly changed = new Signal();
  /** A debugger puts its own way here, to step and to judge breakpoints. */
  runCpu: () => CpuExit;

  constructor(cpu: Cpu) {
    this.runCpu = () => cpu.run();
  }

  request(reason: string): void {
    if (this.reason === undefined) this.wanted ??= reason;
    this.changed.emit();
  }

  /** Grants the request between two processes. */
  begin(): void {
    this.reason = this.wanted;
    this.wanted = undefined;
    this.changed.emit();
  }

  /** Grants the request inside the running process. */
  *hold(): Task {
    this.begin();
    while (this.reason !== undefined) yield 'paused';
  }

  resume(): void {
    this.reason = undefined;
    this.changed.emit();
  }
}
