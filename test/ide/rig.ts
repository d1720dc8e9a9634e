import { ideDriver } from '../../engine/drivers/ide/driver.ts';
import { Kernel } from '../../engine/kernel/kernel.ts';
import { loadModule } from '../../engine/kernel/modules/load.ts';
import { unloadModule } from '../../engine/kernel/modules/unload.ts';
import { SECOND } from '../../engine/pc/clock.ts';
import { driveConfig, makePc } from '../pc/rig.ts';

const LONGEST_TASK = 600 * SECOND;

/** A kernel with no storage stack on it, so that a test makes the only requests. */
export function bareKernel({ os = '4.11', source = { builtIn: ideDriver }, ...machine } = {}) {
  const pc = makePc({ memoryMB: 8, drives: [driveConfig()], ...machine });
  const operator = {
    *ask(_, suggestion) {
      return suggestion;
    },
    *confirm() {
      return false;
    },
  };
  const kernel = new Kernel({ pc, os, attended: false, operator, wallClock: () => pc.now() });
  const [alerts, breaches, printed] = [[], [], []];
  kernel.alerts.raised.listen((alert) => alerts.push(alert));
  kernel.breached.listen(({ message }) => breaches.push(message));
  kernel.routineCalled.listen((call) => {
    if (call.routine.interruptsOff && pc.cpu.interruptsEnabled)
      breaches.push(`${call.routine.name} with interrupts on`);
  });
  kernel.scheduler.failed.listen((_, error) => {
    throw error;
  });
  kernel.screen.write = (text) => printed.push(text);

  function run(task) {
    const process = kernel.scheduler.spawn('Test', task);
    process.awaited = true;
    const deadline = pc.clock.now + LONGEST_TASK;
    while (!process.ended) {
      if (pc.clock.now > deadline) throw new Error('The task never ends.');
      if (!kernel.scheduler.step()) pc.clock.now = Math.max(pc.clock.now, pc.clock.nextDue);
    }
    return process.result;
  }

  const device = (index = 0) => kernel.devices.all[index];
  return {
    pc,
    kernel,
    alerts,
    breaches,
    printed,
    run,
    device,
    load: (commandLine = '') =>
      run(loadModule(kernel, { name: 'IDE.DSK', directory: 'C:\\', ...source }, { commandLine })),
    unload: () => run(unloadModule(kernel, kernel.modules.all[0], { force: true })),
    read(first, count, index = 0) {
      const data = Buffer.alloc(count * 512);
      return { code: run(device(index).read(first, data)), data };
    },
    write: (first, data, index = 0) => run(device(index).write(first, data)),
  };
}

/** Two drives on the primary channel and two on the secondary, each of its own size. */
export function fourDrives(makeMedium) {
  const drives = [0, 1, 2, 3].map((n) =>
    driveConfig(makeMedium(n), {
      name: `disk${n}`,
      adapter: n < 2 ? 'ide' : 'ide-2',
      position: n % 2,
    }),
  );
  return { kinds: ['ide', 'ide'], drives };
}
