import { ProvoError } from '../errors.ts';
import type { Task } from '../kernel/task.ts';
import type { Server } from '../server.ts';

const USUAL_SEARCH_PATHS = ['SYS:SYSTEM\\', 'C:\\'];

export interface FoundFile {
  /** Whole and in capitals, such as `C:\DRIVERS\IDE386.DSK`. */
  readonly path: string;
  readonly directory: string;
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface ConsolePath {
  /** `C`, or a volume's name. */
  readonly root: string;
  readonly names: readonly string[];
}

/** Either slash and any case. A path without a drive is on C:, and `..` stops at the root. */
export function parsePath(text: string): ConsolePath {
  const [, root = 'C', rest] = /^(?:([^:\\/]+):)?(.*)$/s.exec(text.toUpperCase()) as (
    string | undefined
  )[];
  const names: string[] = [];
  for (const name of (rest ?? '').split(/[\\/]+/)) {
    if (name === '..') names.pop();
    else if (name !== '.' && name !== '') names.push(name);
  }
  return { root, names };
}

/** With its closing backslash. */
export function directoryText({ root, names }: ConsolePath): string {
  return `${root}:${root === 'C' ? '\\' : ''}${names.map((name) => `${name}\\`).join('')}`;
}

/** The modules and NCF files that the console can reach: on C: and on mounted volumes. */
export class ConsoleFiles {
  searchPaths = [...USUAL_SEARCH_PATHS];

  constructor(private readonly server: Server) {}

  resetSearchPaths(): void {
    this.searchPaths = [...USUAL_SEARCH_PATHS];
  }

  *read(text: string): Task<FoundFile | undefined> {
    const { root, names } = parsePath(text);
    const name = names.at(-1);
    if (name === undefined) return undefined;
    const directory = directoryText({ root, names: names.slice(0, -1) });
    const path = directory + name;
    const bytes = yield* root === 'C' ? this.readDos(names) : this.server.volumes.readFile(path);
    return bytes && { path, directory, name, bytes };
  }

  /** Tries each extension if the name has none, and each search path if it has no drive. */
  *search(text: string, extensions: readonly string[]): Task<FoundFile | undefined> {
    const names = /\.[^.\\/]+$/.test(text)
      ? [text]
      : extensions.map((extension) => text + extension);
    const directories = /:|^[\\/]/.test(text) ? [''] : this.reachablePaths();
    for (const path of directories.flatMap((directory) => names.map((name) => directory + name))) {
      const file = yield* this.read(path);
      if (file) return file;
    }
    return undefined;
  }

  reachablePaths(): string[] {
    const { dosRemoved } = this.server.kernel.realMode;
    return this.searchPaths.filter((path) => !dosRemoved || !path.startsWith('C:'));
  }

  /** NetWare read drive C: through DOS, in real mode. */
  private readDos(names: readonly string[]): Task<Uint8Array | undefined> {
    const { dos, kernel } = this.server;
    if (kernel.realMode.dosRemoved)
      throw new ProvoError('Drive C: is out of reach since REMOVE DOS.');
    return kernel.realMode.visit(() => dos.read(names));
  }
}
