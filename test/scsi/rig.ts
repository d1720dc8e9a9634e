// A whole server on SCSI adapters. A test fails if its driver breaks a rule of the verifier's.
import { expect, onTestFinished } from 'vitest';
import { MILLISECOND } from '../../engine/pc/clock.ts';
import { bootServer } from '../support/server.ts';
import { pattern } from './media.ts';

export const ADAPTERS = {
  AHA1540: { name: 'scsi', kind: 'aha154x', port: 0x330, irq: 11, dma: 5 },
  AHA1740: { name: 'scsi', kind: 'aha174x', slot: 2, port: 0x2c80, irq: 11 },
};
export const DRIVERS = Object.keys(ADAPTERS);

export function rig(driver, drives, options = {}) {
  const { load = true, mayBreach = false, shelf = [], ...rest } = options;
  const machine = bootServer({
    memoryMB: 20,
    adapters: [ADAPTERS[driver]],
    drives: drives.map((drive, position) => ({ name: `d${position}`, position, ...drive })),
    ...rest,
  });
  const { server, kernel, pc, alerts } = machine;
  for (const medium of shelf) pc.shelf.put(medium);
  if (!mayBreach) onTestFinished(() => expect(server.verifier.findings).toEqual([]));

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

  if (load) run(`LOAD ${driver}`);
  return {
    ...machine,
    complete,
    attempt,
    run,
    refused,
    device,
    wait: (milliseconds) => machine.sleep(Math.ceil(milliseconds / 55)),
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

/** Writes and reads back. Returns 0, or what went wrong. Each seed has sectors of its own. */
export function* copyAbout(device, rounds, seed) {
  for (let round = 0; round < rounds; round++) {
    const [data, back] = [pattern(200 * 512, seed + round), new Uint8Array(200 * 512)];
    const code = (yield* device.write(seed * 200, data)) || (yield* device.read(seed * 200, back));
    if (code !== 0) return code;
    if (!data.equals(back)) return 'wrong data';
  }
  return 0;
}
