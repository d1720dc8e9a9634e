// The host's side of an extraction. Nothing here follows a link or replaces a file unasked.
import { lstatSync, mkdirSync, utimesSync } from 'node:fs';
import { sep } from 'node:path';
import { ProvoError } from '../../engine/errors.ts';
import { hasCode } from '../machine/errors.ts';
import { FolderNames } from './host-names.ts';

/** A folder that is made only when something is to go into it. */
export class TargetFolder {
  readonly names = new FolderNames();
  private state: 'planned' | 'made' | 'found';

  private constructor(
    readonly path: string,
    private readonly parent?: TargetFolder,
    private readonly modified?: Date,
  ) {
    this.state = parent ? 'planned' : 'found';
  }

  /** The folder that the user named. It alone may be reached through a link. */
  static top(path: string): TargetFolder {
    try {
      mkdirSync(path, { recursive: true });
    } catch (error) {
      if (hasCode(error, 'EEXIST')) throw new ProvoError(`${path} is a file. Name a folder.`);
      throw error;
    }
    return new TargetFolder(path);
  }

  /** `name` must come from `names`. */
  child(name: string, modified?: Date): TargetFolder {
    return new TargetFolder(this.pathOf(name), this, modified);
  }

  pathOf(name: string): string {
    return this.path + sep + name;
  }

  make(): void {
    if (this.state !== 'planned') return;
    this.parent?.make();
    try {
      mkdirSync(this.path);
      this.state = 'made';
    } catch (error) {
      if (!hasCode(error, 'EEXIST')) throw error;
      const found = lstatSync(this.path);
      if (!found.isDirectory()) {
        const what = found.isSymbolicLink() ? 'a link' : 'a file';
        throw new ProvoError(`${this.path} is ${what}, where a folder is needed. Move it away.`);
      }
      this.state = 'found';
    }
  }

  /** Comes last, since each new file changes a folder's date. */
  setDate(): void {
    if (this.state === 'made' && this.modified) utimesSync(this.path, this.modified, this.modified);
  }
}
