import { join } from 'node:path';
import { BrowserWindow, ipcMain, nativeTheme, type Rectangle, screen } from 'electron';
import { CHANNEL } from '../api/channel.ts';
import { buildFolder } from '../api/host/installation.ts';
import { readPreferences, savePreferences } from '../api/host/user-data.ts';
import type { Workstation } from '../api/host/workstation.ts';
import type { Incoming } from '../api/messages.ts';
import { PAGE_URL } from './page.ts';

const FIRST_SIZE = { width: 1280, height: 820 };

/** The remembered place counts only while a display is still there. */
function placement(saved: Rectangle | undefined): Partial<Rectangle> {
  if (!saved) return FIRST_SIZE;
  const { x, y, width, height } = saved;
  const area = screen.getDisplayMatching({ x, y, width, height }).workArea;
  const overlaps =
    x < area.x + area.width &&
    x + width > area.x &&
    y < area.y + area.height &&
    y + height > area.y;
  return overlaps ? { x, y, width, height } : { width, height };
}

export function createWindow(): BrowserWindow {
  const saved = readPreferences().window;
  const window = new BrowserWindow({
    ...placement(saved),
    minWidth: 900,
    minHeight: 600,
    title: 'Provo',
    icon: join(buildFolder, 'icon.png'),
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#14171c' : '#f4f5f7',
    webPreferences: {
      preload: join(buildFolder, 'preload.cjs'),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (saved?.maximized) window.maximize();
  window.on('close', () => {
    savePreferences({ window: { ...window.getNormalBounds(), maximized: window.isMaximized() } });
  });

  const { webContents } = window;
  webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  webContents.on('will-navigate', (event) => event.preventDefault());
  // The machine outlives its page, which only needs loading again.
  webContents.on('render-process-gone', (_event, { reason }) => {
    if (['crashed', 'killed', 'oom'].includes(reason) && !webContents.isLoading())
      webContents.reload();
  });
  webContents.session.setPermissionRequestHandler((_contents, permission, decide) => {
    decide(permission === 'clipboard-sanitized-write');
  });
  return window;
}

/** Joins the window to the API, and loads its page. */
export function connectWindow(window: BrowserWindow, workstation: Workstation): Promise<void> {
  const send = (message: Incoming | undefined): void => {
    if (message && !window.isDestroyed()) window.webContents.send(CHANNEL, message);
  };
  workstation.events.listen(send);
  ipcMain.on(CHANNEL, ({ senderFrame }, message: unknown) => {
    if (window.isDestroyed()) return;
    const isOurPage = senderFrame === window.webContents.mainFrame && senderFrame.url === PAGE_URL;
    if (isOurPage) void workstation.receive(message).then(send);
  });
  return window.loadURL(PAGE_URL);
}
