import type { Work } from '../../../disks/index.ts';
import type { Emit } from '../contract.ts';
import { throttled } from './throttle.ts';

const REPORT_INTERVAL_MS = 150;

export interface Job {
  readonly id: number;
  readonly title: string;
  /** In bytes. A total of 0 is not known. */
  done: number;
  total: number;
  readonly cancellable: boolean;
  /** It has been cancelled, but a transfer that the drive has begun must end first. */
  cancelling: boolean;
}

/** Long work, whose progress the window shows. */
export class Jobs {
  private readonly running = new Map<Job, AbortController>();
  private readonly report: () => void;
  private nextId = 0;

  constructor(emit: Emit) {
    this.report = throttled(REPORT_INTERVAL_MS, () => emit('job.changed', this.all));
  }

  get all(): Job[] {
    return [...this.running.keys()];
  }

  async run<T>(
    title: string,
    work: (work: Required<Work>) => Promise<T>,
    { cancellable = true } = {},
  ): Promise<T> {
    const job = { id: this.nextId++, title, done: 0, total: 0, cancellable, cancelling: false };
    const control = new AbortController();
    const onProgress = (done: number, total: number): void => {
      job.done = done;
      job.total = total;
      this.report();
    };
    this.running.set(job, control);
    this.report();
    try {
      return await work({ signal: control.signal, onProgress });
    } finally {
      this.running.delete(job);
      this.report();
    }
  }

  /** Without an id, all of them. */
  cancel(id?: number): void {
    for (const [job, control] of this.running) {
      if (!job.cancellable || (id !== undefined && id !== job.id)) continue;
      job.cancelling = true;
      control.abort();
      this.report();
    }
  }
}
