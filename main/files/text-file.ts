import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { FilesInUse } from './same-file.ts';

const BATCH_CHARACTERS = 1 << 16;

/** A long text file that is written in many small pieces. */
export class TextFile {
  private readonly descriptor: number;
  private batch = '';
  private failure: Error | undefined;

  /** It never replaces a file in use, and is one itself from now on. */
  constructor(
    private readonly path: string,
    inUse: FilesInUse,
  ) {
    inUse.requireAbsent(path);
    this.descriptor = openSync(path, 'w');
    inUse.add([path]);
  }

  /** Never throws, since it may be called in the midst of a driver's work. `close` does. */
  write(text: string): void {
    this.batch += text;
    if (this.batch.length >= BATCH_CHARACTERS) this.flush();
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor);
    if (this.failure) throw this.failure;
  }

  private flush(): void {
    try {
      if (!this.failure) writeFileSync(this.descriptor, this.batch);
    } catch (error) {
      this.failure = Object.assign(error as Error, { path: this.path });
    }
    this.batch = '';
  }
}
