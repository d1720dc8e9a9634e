// Work that the window has the server do.
import { ProvoError } from '../../../engine/errors.ts';
import type { Task } from '../../../engine/kernel/task.ts';
import type { Server } from '../../../engine/server.ts';
import { mountForRescue } from '../../files/rescue.ts';
import type { Session } from '../../machine/session.ts';

export function* scanForDevices(server: Server): Task {
  yield* server.kernel.devices.scanAll();
  yield* server.settle();
}

/** The file browser says what stood in the way. */
export function* mountEveryVolume(session: Session): Task {
  try {
    yield* mountForRescue(session);
  } catch (error) {
    if (!(error instanceof ProvoError)) throw error;
  }
}
