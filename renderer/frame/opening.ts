// The ways in which machines, images and drivers come into the workstation.
import type { Params } from '../../main/api/types.ts';
import { call } from '../api/client.ts';
import { useApp } from '../stores/app.ts';
import { useNavigation } from '../stores/navigation.ts';
import { showForm } from '../ui/dialogs.ts';
import { toast } from '../ui/toasts.ts';
import { type Board, BOARD_FIELDS } from './board-form.ts';
import { choosePath, choosePaths } from './host-paths.ts';

export type Placement = Omit<Params<'drive.attach'>, 'paths'>;

export async function enterAtConsole(line: string): Promise<void> {
  await call('console.enter', { line });
  useNavigation().show('console');
}

export async function openImages(): Promise<void> {
  const paths = await choosePaths({ kind: 'files', title: 'Open disk image', action: 'Open' });
  if (paths.length > 0) await call('app.open', { paths });
}

export async function openMachine(): Promise<void> {
  const folder = await choosePath({ kind: 'folder', title: 'Open machine', action: 'Open' });
  if (folder) await call('app.open', { paths: [folder] });
}

export async function newMachine(): Promise<void> {
  const board: Board = { os: '4.11', bus: 'eisa', memory: 32 };
  await showForm({
    title: 'New machine',
    text: 'A machine is a folder that holds its hardware, its drive C:, its disks and its alerts.',
    action: 'Choose its place…',
    values: { name: 'Server', ...board },
    fields: [{ key: 'name', label: 'Name' }, ...BOARD_FIELDS],
    async submit({ name, ...options }) {
      const title = `Where to put the folder ${name}`;
      const parent = await choosePath({ kind: 'folder', title, action: 'Create here' });
      if (parent) await call('app.create', { ...options, folder: `${parent}/${name}` });
    },
  });
}

/** A throw-away machine is simply made anew, around all of its images. */
export async function attachPaths(paths: string[], placement?: Placement): Promise<void> {
  const images = useApp().machine?.images;
  if (images && !placement) return call('app.open', { paths: [...images, ...paths] });
  const { summary, notes, volume } = await call('drive.attach', { paths, ...placement });
  toast([summary, ...notes].join('\n'), notes.length > 0 ? 'warn' : 'good');
  // Those two panels show the new drive themselves.
  const navigation = useNavigation();
  if (volume && !['disks', 'hardware'].includes(navigation.current)) {
    navigation.show('files', { volume });
  }
}

export async function attachImages(placement?: Placement): Promise<void> {
  const paths = await choosePaths({ kind: 'files', title: 'Attach disk image', action: 'Attach' });
  if (paths.length > 0) await attachPaths(paths, placement);
}

/** Copies modules or NCF files to drive C:, and offers to load a single module. */
export async function addDrivers(paths: string[]): Promise<void> {
  const names = await call('dos.add', { paths });
  if (names.length > 1 || /\.ncf$/i.test(names[0])) {
    toast(`Copied ${names.join(', ')} to drive C:.`);
    return;
  }
  await showForm({
    title: `${names[0]} is on drive C:`,
    text: 'Load it now? It asks at the console for any settings that you leave out.',
    action: 'Load',
    values: { line: `LOAD ${names[0]}` },
    fields: [{ key: 'line', label: 'Console command' }],
    async submit({ line }) {
      await enterAtConsole(line);
    },
  });
}

export async function chooseDrivers(): Promise<void> {
  const paths = await choosePaths({ kind: 'files', title: 'Add driver to C:', action: 'Add' });
  if (paths.length > 0) await addDrivers(paths);
}
