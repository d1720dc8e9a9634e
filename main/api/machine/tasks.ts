// Work that the window has the server do.
import { ProvoError } from '../../../engine/errors.ts';
import type { Task } from '../../../engine/kernel/task.ts';
import type { Server } from '../../../engine/server.ts';

export function* scanForDevices(server: Server): Task {
  yield* server.kernel.devices.scanAll();
  yield* server.settle();
}

/** One that cannot be mounted stays in the list, with the reason. */
export function* mountEveryVolume({ volumes, kernel }: Server): Task {
  for (const { name } of volumes.list().filter(({ mounted }) => !mounted)) {
    try {
      yield* volumes.mount(name);
      kernel.screen.print(`Volume ${name} mounted read-only.`);
    } catch (error) {
      if (!(error instanceof ProvoError)) throw error;
    }
  }
}
