import {
  type BrowserWindow,
  dialog,
  Menu,
  type MenuItemConstructorOptions,
  nativeTheme,
  type OpenDialogOptions,
} from 'electron';
import type { Events, Params } from '../api/contract.ts';
import type { NativeServices } from '../api/host/workstation.ts';

type RunCommand = (command: Events['app.command']) => void;

const isMac = process.platform === 'darwin';
const SEPARATOR: MenuItemConstructorOptions = { type: 'separator' };

const OPEN_PROPERTIES: Record<string, OpenDialogOptions['properties']> = {
  file: ['openFile'],
  files: ['openFile', 'multiSelections'],
  folder: ['openDirectory', 'createDirectory'],
  folders: ['openDirectory', 'multiSelections'],
};

/** What the system provides, after the page's own items. */
const STANDARD_ITEMS: Record<string, MenuItemConstructorOptions[] | undefined> = {
  File: isMac ? [] : [SEPARATOR, { role: 'quit', accelerator: 'Ctrl+Shift+Q' }],
  View: [
    SEPARATOR,
    { role: 'zoomIn' },
    { role: 'zoomOut' },
    { role: 'resetZoom' },
    { role: 'togglefullscreen' },
  ],
  Help: isMac ? [] : [SEPARATOR, { role: 'about' }],
};

async function choose(window: BrowserWindow, request: Params<'host.choose'>): Promise<string[]> {
  const options = { title: request.title, buttonLabel: request.action };
  if (request.kind === 'save') {
    const { canceled, filePath } = await dialog.showSaveDialog(window, {
      ...options,
      defaultPath: request.suggestedName,
      properties: ['createDirectory', 'showOverwriteConfirmation'],
    });
    return canceled ? [] : [filePath];
  }
  const properties = OPEN_PROPERTIES[request.kind];
  return (await dialog.showOpenDialog(window, { ...options, properties })).filePaths;
}

/** The page describes its commands, so that both hosts share one list of them. */
function setMenus(menus: Params<'app.setMenus'>, run: RunCommand): void {
  const [file, ...others] = menus.map(({ title, items }) => ({
    label: title,
    submenu: [
      ...items.flatMap((item) => [
        ...(item.startsGroup ? [SEPARATOR] : []),
        {
          label: item.label.replaceAll('&', '&&'),
          enabled: !item.disabled,
          accelerator: item.shortcut?.replace('Mod', 'CommandOrControl'),
          // The page handles the keys, and knows when a terminal should have them instead.
          registerAccelerator: false,
          click: () => run({ menu: title, label: item.label }),
        },
      ]),
      ...(STANDARD_ITEMS[title] ?? []),
    ],
  }));
  const first: MenuItemConstructorOptions[] = isMac ? [{ role: 'appMenu' }] : [];
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([...first, file, { role: 'editMenu' }, ...others]),
  );
}

export function nativeServices(window: BrowserWindow, run: RunCommand): NativeServices {
  return {
    choose: (request) => choose(window, request),
    setMenus: (menus) => setMenus(menus, run),
    setTheme: (theme) => {
      nativeTheme.themeSource = theme;
    },
  };
}
