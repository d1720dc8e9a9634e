import type { Task } from '../../../engine/kernel/task.ts';
import type { Entry } from '../../../engine/nwfs/types.ts';
import type { Volume } from '../../../engine/nwfs/volume.ts';
import { decodeTextFile, printable } from '../../../engine/text.ts';

/** Up to `length` bytes. It throws on damage, so that zeros are never shown as data. */
export function* readPart(
  volume: Volume,
  file: Entry,
  offset: number,
  length: number,
): Task<Uint8Array> {
  const bytes = new Uint8Array(Math.max(0, Math.min(length, file.size - offset)));
  yield* volume.open(file).read(offset, bytes);
  return bytes;
}

/** Keeps lines and tabs, and spells out every other control character. */
export function previewText(bytes: Uint8Array): string {
  return decodeTextFile(bytes).replace(/[^\t\n]+/g, printable);
}

export function looksBinary(bytes: Uint8Array): boolean {
  const text = decodeTextFile(bytes);
  const controls = text.match(/[^\P{Cc}\t\n\f]/gu)?.length ?? 0;
  // Text ends at a Ctrl-Z, which in other data comes early. UTF-16 halves the length.
  return controls > text.length / 20 || text.length < bytes.length / 3 - 128;
}
