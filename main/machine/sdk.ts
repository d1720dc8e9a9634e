// The files of the SDK, which is installed beside the folder of the bundles.
import {
  constants,
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  rmSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ProvoError } from '../../engine/errors.ts';

const SAMPLE = join('ide', 'IDE386.DSK');
const RUNTIME = join('runtime', 'runtime.elf');
const PROJECT_FILE = /^Makefile$|\.(c|h|inc)$/;

/** Looks upwards, since this code runs from its source as well as from a bundle. */
function sdkFolder(): string {
  for (let at = dirname(fileURLToPath(import.meta.url)); at !== dirname(at); at = dirname(at)) {
    if (existsSync(join(at, 'sdk', 'include', 'netware.h'))) return join(at, 'sdk');
  }
  throw new ProvoError('This copy of Provo lacks its sdk folder. Install it again.');
}

/** The host path of the built sample driver. */
export function sampleDriver(): string {
  return join(sdkFolder(), SAMPLE);
}

/** The host path of the object from which the linker takes memcpy and the like. */
export function runtimeLibrary(): string {
  return join(sdkFolder(), RUNTIME);
}

/** Copies the sample's source into a folder, all of it or none. Returns the files' names. */
export function startDriverProject(folder: string): string[] {
  const sources = ['ide', 'include']
    .map((part) => join(sdkFolder(), part))
    .flatMap((part) => readdirSync(part).map((name) => join(part, name)))
    .filter((path) => PROJECT_FILE.test(basename(path)));
  const names = sources.map((path) => basename(path));
  mkdirSync(folder, { recursive: true });
  const taken = names.filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
  if (taken.length > 0) {
    throw new ProvoError(
      `${folder} already has ${taken.join(', ')}, so nothing was written. Name another folder.`,
    );
  }
  const written: string[] = [];
  try {
    for (const source of sources) {
      const target = join(folder, basename(source));
      copyFileSync(source, target, constants.COPYFILE_EXCL);
      written.push(target);
    }
  } catch (error) {
    for (const path of written) rmSync(path);
    throw error;
  }
  return names;
}
