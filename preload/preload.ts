import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { CHANNEL } from '../main/api/channel.ts';
import type { Bridge, Incoming } from '../main/api/types.ts';

const bridge: Bridge = {
  post: (request) => ipcRenderer.send(CHANNEL, request),
  listen: (listener) => {
    ipcRenderer.on(CHANNEL, (_event, message: Incoming) => listener(message));
  },
  // Before Electron 29 there was no webUtils, and a File carried its path.
  pathOf: (file) => webUtils?.getPathForFile(file) ?? (file as File & { path: string }).path,
};

contextBridge.exposeInMainWorld('provo', bridge);
