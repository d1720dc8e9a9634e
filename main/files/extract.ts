// Copies files from mounted volumes to the host.
import { ProvoError } from '../../engine/errors.ts';
import type { Task } from '../../engine/kernel/task.ts';
import { stampDate } from '../../engine/nwfs/stamp.ts';
import type { Entry, Visit } from '../../engine/nwfs/types.ts';
import type { Volume } from '../../engine/nwfs/volume.ts';
import { explain, hasCode, isSystemError } from '../machine/errors.ts';
import type { Session } from '../machine/session.ts';
import { extractFile, type Outcome } from './extract-file.ts';
import { Patterns } from './patterns.ts';
import { Report } from './report.ts';
import { TargetFolder } from './target-folder.ts';
import { FILES_PER_TURN, type TransferOptions, type TransferResult } from './transfer.ts';

export interface ExtractOptions extends TransferOptions {
  readonly to: string;
  /** Each is saved directly under `to`. Without them, each volume gets a folder there. */
  readonly roots?: readonly (string | Tree)[];
  readonly patterns?: readonly string[];
  /** Adds salvageable files. */
  readonly deleted?: boolean;
  /** Replaces files of the host that differ. */
  readonly force?: boolean;
  /** A .json or .csv file to describe each file in. */
  readonly report?: string;
}

/** A file or directory with all that it holds. */
export interface Tree {
  readonly volume: Volume;
  readonly entry: Entry;
}

/** A directory's folder, and the names of the entries that have yet to go into it. */
interface Destination {
  readonly folder: TargetFolder;
  readonly names: Map<number, string>;
}

const FATAL_HOST_ERRORS = ['ENOSPC', 'EDQUOT', 'EROFS', 'EIO'];

const nameOf = (entry: Entry): string => entry.longName ?? entry.name;

export async function extract(session: Session, options: ExtractOptions): Promise<TransferResult> {
  const { volumes } = session.server;
  const trees =
    options.roots?.map((root) => (typeof root === 'string' ? volumes.resolve(root) : root)) ??
    volumes.mounted.map((volume) => ({ volume, entry: volume.root }));
  const patterns = new Patterns(options.patterns);
  const top = TargetFolder.top(options.to);
  if (options.report) session.filesInUse.requireAbsent(options.report);
  const report = options.report ? new Report(options.report, options.to) : undefined;
  try {
    if (options.report) session.filesInUse.add([options.report]);
    const extraction = new Extraction(session, options, patterns, report);
    await session.runner.run('Extract', extraction.run(trees, top));
    return extraction.result;
  } finally {
    report?.close();
  }
}

class Extraction {
  readonly result: TransferResult = { files: 0, bytes: 0, failed: 0 };
  private readonly folders: TargetFolder[] = [];
  private doneBytes = 0;
  private totalBytes = 0;
  private visited = 0;

  constructor(
    private readonly session: Session,
    private readonly options: ExtractOptions,
    private readonly patterns: Patterns,
    private readonly report: Report | undefined,
  ) {}

  *run(trees: readonly Tree[], top: TargetFolder): Task {
    if (this.options.onProgress) this.totalBytes = this.measure(trees);
    const names = top.names.claimAll(
      trees.map(({ volume, entry }) => (entry.number === 0 ? volume.name : nameOf(entry))),
    );
    for (const [index, tree] of trees.entries()) yield* this.saveTree(tree, top, names[index]);
    for (const folder of this.folders) folder.setDate();
    for (const pattern of this.patterns.unused) this.fail(`Nothing matches ${pattern}.`);
  }

  private measure(trees: readonly Tree[]): number {
    let bytes = 0;
    for (const { volume, entry } of trees) {
      if (!entry.isDirectory) bytes += entry.size;
      else {
        for (const visit of volume.walk(entry, this.options)) {
          if (this.patterns.chooses(visit) && !visit.entry.isDirectory) bytes += visit.entry.size;
        }
      }
    }
    return bytes;
  }

  private *saveTree({ volume, entry }: Tree, parent: TargetFolder, name: string): Task {
    const path = volume.pathOf(entry);
    const start: Visit = { entry, parent: undefined, path, longPath: path };
    if (!entry.isDirectory) return yield* this.saveFile(volume, start, parent, name);
    const top = this.plan(volume, entry, parent, name);
    if (!this.options.patterns?.length) this.saveDirectory(start, top.folder);
    const destinations = new Map<Visit | undefined, Destination>();
    for (const visit of volume.walk(entry, this.options)) {
      const { folder, names } = destinations.get(visit.parent) ?? top;
      const name = names.get(visit.entry.number) ?? folder.names.claim(nameOf(visit.entry));
      names.delete(visit.entry.number);
      const chosen = this.patterns.chooses(visit);
      if (chosen && name !== nameOf(visit.entry)) {
        this.options.onNote?.(`${visit.longPath} is saved under the name "${name}".`);
      }
      if (visit.entry.isDirectory) {
        const destination = this.plan(volume, visit.entry, folder, name);
        destinations.set(visit, destination);
        if (chosen) this.saveDirectory(visit, destination.folder);
      } else if (chosen) {
        yield* this.saveFile(volume, visit, folder, name);
      }
      if (++this.visited % FILES_PER_TURN === 0) {
        this.options.signal?.throwIfAborted();
        yield* this.session.server.kernel.scheduler.yieldNow();
      }
    }
  }

  /** Live files are named before deleted ones, so that they keep their names. */
  private plan(volume: Volume, directory: Entry, parent: TargetFolder, name: string): Destination {
    const folder = parent.child(name, stampDate(directory.modified));
    this.folders.push(folder);
    const live = volume.children(directory);
    const names = folder.names.claimAll(live.map(nameOf));
    return { folder, names: new Map(live.map((entry, index) => [entry.number, names[index]])) };
  }

  private saveDirectory(visit: Visit, folder: TargetFolder): void {
    try {
      folder.make();
      this.report?.addDirectory(visit, folder.path);
    } catch (error) {
      this.fail(`${visit.longPath} was not saved: ${reasonFor(error)}`);
    }
  }

  private *saveFile(volume: Volume, visit: Visit, folder: TargetFolder, name: string): Task {
    const { entry } = visit;
    const before = this.doneBytes;
    const outcome = yield* this.saveFork(volume, visit, folder, name);
    this.report?.addFile(visit, outcome);
    this.doneBytes = before + entry.size;
    if (outcome.status === 'whole') {
      this.result.files++;
      this.result.bytes += entry.size;
    }
    if (entry.resourceForkSize > 0) {
      yield* this.saveFork(volume, visit, folder, folder.names.claim(`${name}.rsrc`), 'resource');
    }
  }

  private *saveFork(
    volume: Volume,
    visit: Visit,
    folder: TargetFolder,
    name: string,
    fork?: 'resource',
  ): Task<Outcome> {
    const { signal, onProgress, force = false } = this.options;
    let outcome: Outcome;
    try {
      outcome = yield* extractFile(volume, visit.entry, {
        folder,
        name,
        fork,
        rules: { force, inUse: this.session.filesInUse },
        wantsHash: this.report !== undefined,
        onChunk: (length) => {
          signal?.throwIfAborted();
          if (!fork) onProgress?.((this.doneBytes += length), this.totalBytes);
        },
      });
    } catch (error) {
      signal?.throwIfAborted();
      outcome = { status: 'not saved', problem: reasonFor(error) };
    }
    if (outcome.status !== 'whole') {
      const what = fork ? `The resource fork of ${visit.longPath}` : visit.longPath;
      const verdict = outcome.status === 'incomplete' ? 'is incomplete' : 'was not saved';
      const rest = outcome.savedAs ? ` What could be read is in ${outcome.savedAs}` : '';
      this.fail(`${what} ${verdict}: ${outcome.problem ?? ''}${rest}`);
    }
    return outcome;
  }

  private fail(message: string): void {
    this.result.failed++;
    this.options.onProblem?.(message);
  }
}

/** Throws again whatever would spoil the following files too. */
function reasonFor(error: unknown): string {
  const concernsOneFile = error instanceof ProvoError || isSystemError(error);
  if (!concernsOneFile || hasCode(error, ...FATAL_HOST_ERRORS)) throw error;
  return explain(error);
}
