import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { OpenMachine } from '../../main/api/machine/open-machine.ts';
import { machineHandlers } from '../../main/api/methods/index.ts';
import { createDemo } from '../../main/machine/demo.ts';
import { Machine } from '../../main/machine/machine.ts';
import { scratchFolder } from '../support/cli.ts';
import { cli, forever, x86Module } from '../support/x86.ts';

const until = (condition) => vi.waitUntil(condition, 60_000);

/** The demo as its machine process holds it, still without power. */
async function openDemo() {
  const folder = join(scratchFolder(), 'Demo');
  await createDemo(folder);
  const states = [];
  const open = new OpenMachine(Machine.open(folder), (event, data) => {
    if (event === 'power.changed' && data.state !== states.at(-1)) states.push(data.state);
  });
  onTestFinished(() => open.cutPower().then(() => open.machine.close()));
  const call = (method, params) => machineHandlers[method](open, params);
  return { folder, open, call, states };
}

describe('an open machine', () => {
  it('comes up again after a snapshot that was asked for while it started', async () => {
    const { folder, open, call, states } = await openDemo();
    const startup = join(folder, 'dos/STARTUP.NCF');
    const usual = readFileSync(startup, 'utf8');
    // The start is held at its last line, and so ends while the server goes down.
    writeFileSync(startup, `${usual}MOUNT SYS\r\nMD SYS:NEW\r\nFAULT disk0 SLOW 50\r\nDEBUG\r\n`);
    await call('power.on');
    await until(() => open.status.state === 'stopped');
    writeFileSync(startup, usual);
    states.length = 0;
    await call('disk.snapshot', { action: 'take', name: 'early' });
    await until(() => ['running', 'down'].includes(open.status.state));
    await open.change(() => undefined);
    expect(states).toEqual(['down', 'starting', 'running']);
  });

  it('keeps an alert of a reset that had to cut the power', async () => {
    const { folder, open, call } = await openDemo();
    const spinner = x86Module({ functions: { start: [cli, forever()] } });
    writeFileSync(join(folder, 'dos/SPIN.DSK'), spinner);
    await call('power.on');
    await until(() => open.status.state === 'running');
    await call('power.reset');
    await until(() => open.status.state === 'running');
    const unclean = () => open.machine.alerts.summary({ text: 'did not go down cleanly' }).count;
    expect(unclean()).toBe(0);

    call('console.enter', { line: 'LOAD SPIN' });
    await until(() => open.server.kernel.modules.all.some(({ name }) => name === 'SPIN.DSK'));
    await call('power.reset');
    expect(unclean()).toBe(1);
  });
});
