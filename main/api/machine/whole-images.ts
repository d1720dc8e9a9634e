import { describeImage, openSource } from '../../../disks/index.ts';
import { isSameFile } from '../../files/same-file.ts';

/** Only the formats that can have parts are opened, since opening may mean reading all of an image. */
async function partsOf(image: string): Promise<string[]> {
  const { format } = await describeImage(image);
  if (format !== 'vmdk' && !/\.\d{3}$/.test(image)) return [];
  const medium = await openSource(image);
  medium.close();
  return medium.files.filter((file) => !isSameFile(file, image));
}

/**
 * Leaves out the later pieces of a split image and the extents of a VMDK, which a browser has to
 * upload too. A file that cannot be opened stays, to be refused with the reason.
 */
export async function wholeImages(paths: readonly string[]): Promise<string[]> {
  if (paths.length < 2) return [...paths];
  const parts: string[] = [];
  for (const path of paths) parts.push(...(await partsOf(path).catch(() => [])));
  return paths.filter((path) => !parts.some((part) => isSameFile(part, path)));
}
