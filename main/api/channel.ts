/** The one Electron IPC channel. Replies share it with events, so that the two stay in order. */
export const CHANNEL = 'provo';
