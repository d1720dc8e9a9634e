// Creating a small file takes the host about as long as reading it takes the server, so the two
// are done side by side. This is only the easy case: a file that fails here is handed back.
import * as fs from 'node:fs';
import { Worker } from 'node:worker_threads';

export const LARGEST_BATCHED_BYTES = 64 * 1024;
const BATCH_BYTES = 1024 * 1024;
const BATCH_FILES = 256;
const BATCHES_IN_FLIGHT = 4;

interface Batch {
  /** The files' contents, one after another. */
  readonly data: Uint8Array;
  /** Becomes 1 when the batch is done. */
  readonly done: Int32Array;
  /** 1 for each file that was written. */
  readonly written: Uint8Array;
  readonly paths: string[];
  readonly ends: number[];
  readonly seconds: (number | undefined)[];
}

export interface Written<Ticket> {
  readonly ticket: Ticket;
  /** If not, nothing of it was left behind. */
  readonly ok: boolean;
}

/** The thread gets this as source text, so it must use nothing but its parameters. */
function writeBatch(host: typeof fs, { data, done, written, paths, ends, seconds }: Batch): void {
  const write = (path: string, start: number, end: number, time?: number): void => {
    const descriptor = host.openSync(path, 'wx');
    try {
      try {
        for (let at = start; at < end;) at += host.writeSync(descriptor, data, at, end - at);
        if (time !== undefined) host.futimesSync(descriptor, time, time);
      } finally {
        host.closeSync(descriptor);
      }
    } catch (error) {
      host.unlinkSync(path);
      throw error;
    }
  };
  paths.forEach((path, index) => {
    try {
      write(path, index > 0 ? ends[index - 1] : 0, ends[index], seconds[index]);
      written[index] = 1;
    } catch {
      // Whoever gets the file back will meet the same trouble, and explain it.
    }
  });
  Atomics.store(done, 0, 1);
  Atomics.notify(done, 0);
}

const THREAD_SOURCE = `require('node:worker_threads').parentPort
  .on('message', (${writeBatch.toString()}).bind(null, require('node:fs')))`;

export class BatchWriter<Ticket> {
  private thread: Worker | undefined;
  private batch = emptyBatch();
  private tickets: Ticket[] = [];
  private readonly inFlight: { batch: Batch; tickets: Ticket[] }[] = [];

  /** Where the next file's content is to be put. */
  room(size: number): Uint8Array {
    const start = this.batch.ends.at(-1) ?? 0;
    return this.batch.data.subarray(start, start + size);
  }

  /** Queues the content that is in `room`. Returns the earlier files that are now done with. */
  add(ticket: Ticket, path: string, size: number, modified: Date | undefined): Written<Ticket>[] {
    const { batch, tickets } = this;
    const end = (batch.ends.at(-1) ?? 0) + size;
    tickets.push(ticket);
    batch.paths.push(path);
    batch.ends.push(end);
    batch.seconds.push(modified && modified.getTime() / 1000);
    if (tickets.length < BATCH_FILES && end + LARGEST_BATCHED_BYTES <= BATCH_BYTES) return [];
    this.thread ??= new Worker(THREAD_SOURCE, { eval: true, execArgv: [] });
    this.thread.postMessage(batch);
    this.inFlight.push({ batch, tickets });
    const oldest = this.inFlight.length > BATCHES_IN_FLIGHT ? this.inFlight.shift() : undefined;
    const results = oldest ? awaitResults(oldest) : [];
    this.startBatch(oldest?.batch.data);
    return results;
  }

  /** Writes all that is left, and ends the thread. */
  finish(): Written<Ticket>[] {
    const { batch, tickets } = this;
    writeBatch(fs, batch);
    const results = [...this.inFlight.splice(0), { batch, tickets }].flatMap(awaitResults);
    this.startBatch(batch.data);
    void this.thread?.terminate();
    this.thread = undefined;
    return results;
  }

  private startBatch(data?: Uint8Array): void {
    this.batch = emptyBatch(data);
    this.tickets = [];
  }
}

function emptyBatch(data: Uint8Array = new Uint8Array(new SharedArrayBuffer(BATCH_BYTES))): Batch {
  const done = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const written = new Uint8Array(new SharedArrayBuffer(BATCH_FILES));
  return { data, done, written, paths: [], ends: [], seconds: [] };
}

function awaitResults<Ticket>({
  batch,
  tickets,
}: {
  batch: Batch;
  tickets: Ticket[];
}): Written<Ticket>[] {
  Atomics.wait(batch.done, 0, 0);
  return tickets.map((ticket, index) => ({ ticket, ok: batch.written[index] === 1 }));
}
