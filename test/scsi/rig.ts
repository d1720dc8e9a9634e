// A whole server on SCSI adapters. A test fails if its driver breaks a rule of the kernel's.
import { expect, onTestFinished } from 'vitest';
import { MILLISECOND } from '../../engine/pc/clock.ts';
import { Pc } from '../../engine/pc/pc.ts';
import { Server } from '../../engine/server.ts';
import { MemoryDos } from '../../main/machine/memory-dos.ts';

export const ADAPTERS = {
  AHA1540: { name: 'scsi', kind: 'aha154x', port: 0x330, irq: 11, dma: 5 },
  AHA1740: { name: 'scsi', kind: 'aha174x', slot: 2, port: 0x2c80, irq: 11 },
};
export const DRIVERS = Object.keys(ADAPTERS);

export function rig(driver, drives, options = {}) {
  const {
    os = '4.11',
    memoryMB = 20,
    adapters = [ADAPTERS[driver]],
    load = true,
    bus = 'eisa',
  } = options;
  const pc = new Pc({
    bus,
    memoryMB,
    adapters,
    drives: drives.map((drive, position) => ({
      name: `d${position}`,
      adapter: 'scsi',
      position,
      ...drive,
    })),
    shelf: options.shelf,
    startTime: new Date(1995, 0, 1),
  });
  const dos = new MemoryDos();
  const server = new Server({ pc, os, dos, attended: false, drivers: options.drivers });
  const { kernel } = server;
  const alerts = [];
  const breaches = [];
  kernel.alerts.raised.listen((alert) => alerts.push(alert));
  kernel.breached.listen(({ rule, message }) => breaches.push(`${rule}: ${message}`));
  kernel.routineCalled.listen(({ routine, frame }) => {
    const isOut =
      (routine.level === 'blocking' && frame.level !== 'blocking') ||
      (routine.interruptsOff && kernel.cpu.interruptsEnabled) ||
      (routine.onlyDuring && routine.onlyDuring !== frame.phase);
    if (isOut) breaches.push(`${routine.name} during ${frame.phase}`);
  });
  if (!options.mayBreach) onTestFinished(() => expect(breaches).toEqual([]));

  const complete = (task) => server.complete(task);
  const attempt = (line, answer = false) => {
    const { ok, lines, error = '' } = complete(server.console.execute(line, { answer }));
    return { ok, text: [...lines, error].join('\n') };
  };
  const run = (line, answer) => {
    const { ok, text } = attempt(line, answer);
    expect(ok, text).toBe(true);
    return text;
  };
  const refused = (line, answer) => {
    const { ok, text } = attempt(line, answer);
    expect(ok, text).toBe(false);
    return text;
  };
  const device = (number = 0) => kernel.devices.all.find((one) => one.number === number);

  complete(server.boot());
  if (load) run(`LOAD ${driver}`);
  return {
    server,
    pc,
    dos,
    kernel,
    alerts,
    complete,
    attempt,
    run,
    refused,
    device,
    wait: (milliseconds) => complete(kernel.scheduler.sleep(Math.ceil(milliseconds / 55))),
    /** The messages of the alerts that name a device. */
    alertsOf: (number = 0) =>
      alerts
        .filter((alert) => alert.device === number)
        .map(({ message }) => message)
        .join('\n'),
    request: (ioFunction, parameter1 = 0, parameter2 = 0, data, number = 0) =>
      complete(device(number).request({ function: ioFunction, parameter1, parameter2, data })),
    ioctl: (code, data, number = 0) => complete(device(number).ioctl(code, { data })),
    elapsed: () => pc.clock.now / MILLISECOND,
  };
}

export const words = (...values) => new Uint8Array(Uint16Array.from(values).buffer);
export const longs = (...values) => new Uint8Array(Uint32Array.from(values).buffer);
