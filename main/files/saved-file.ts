import {
  closeSync,
  ftruncateSync,
  futimesSync,
  lstatSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { ProvoError } from '../../engine/errors.ts';
import { hasCode } from '../machine/errors.ts';
import type { FilesInUse } from './same-file.ts';
import type { TargetFolder } from './target-folder.ts';

/** A larger file is written under a passing name, so that a crash cannot leave it looking whole. */
const WRITTEN_IN_PLACE_BYTES = 1 << 20;
const COMPARED_AT_ONCE_BYTES = 1 << 20;

export interface OverwriteRules {
  readonly force: boolean;
  readonly inUse: FilesInUse;
}

/** A file on its way into the target folder. */
export class SavedFile {
  private path: string;
  private descriptor: number | undefined;
  private end = 0;

  constructor(
    private readonly folder: TargetFolder,
    name: string,
    size: number,
  ) {
    folder.make();
    this.path = folder.pathOf(name);
    if (size <= WRITTEN_IN_PLACE_BYTES) this.descriptor = createNew(this.path);
    for (let attempt = 0; this.descriptor === undefined; attempt++) {
      this.path = folder.pathOf(`.provo-${process.pid}-${attempt}.incomplete`);
      this.descriptor = createNew(this.path);
    }
  }

  write(offset: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      done += writeSync(this.open(), bytes, done, bytes.length - done, offset + done);
    }
    this.end = offset + bytes.length;
  }

  /** What was never written up to `size` is a hole. */
  finish(name: string, size: number, modified: Date | undefined, rules: OverwriteRules): void {
    if (size > this.end) ftruncateSync(this.open(), size);
    if (modified) futimesSync(this.open(), modified, modified);
    this.close();
    const path = this.folder.pathOf(name);
    if (path === this.path) return;
    if (mayTake(path, this.path, rules)) renameSync(this.path, path);
    else this.discard();
  }

  discard(): void {
    this.close();
    rmSync(this.path, { force: true });
  }

  private open(): number {
    if (this.descriptor === undefined) throw new Error(`${this.path} is closed`);
    return this.descriptor;
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Undefined if the name is taken, by a link too. */
function createNew(path: string): number | undefined {
  try {
    return openSync(path, 'wx');
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return undefined;
    throw error;
  }
}

/** False when the same file is there already, as after an earlier run. */
function mayTake(path: string, newcomer: string, { force, inUse }: OverwriteRules): boolean {
  const holder = lstatSync(path, { throwIfNoEntry: false });
  if (!holder) return true;
  inUse.requireAbsent(path);
  if (holder.isDirectory()) throw new ProvoError(`${path} is a folder. Move it away.`);
  if (force) return true;
  const isAlike = holder.isFile() && holder.size === lstatSync(newcomer).size;
  if (isAlike && haveSameBytes(path, newcomer)) return false;
  throw new ProvoError(`${path} exists and is different. Add --force to replace it.`);
}

function haveSameBytes(...paths: [string, string]): boolean {
  const buffers = paths.map(() => Buffer.allocUnsafe(COMPARED_AT_ONCE_BYTES));
  const descriptors: number[] = [];
  try {
    for (const path of paths) descriptors.push(openSync(path, 'r'));
    for (;;) {
      const [a, b] = buffers.map((into, i) => into.subarray(0, readSync(descriptors[i], into)));
      if (!a.equals(b)) return false;
      if (a.length === 0) return true;
    }
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
