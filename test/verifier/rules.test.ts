import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { RULES } from '../../engine/verifier/rules.ts';
import { verifyDriver } from '../../engine/verifier/run/verify.ts';
import { bootServer } from '../support/server.ts';
import { probe, x86Module } from '../support/x86.ts';
import { placeOf, sourceOf } from './drivers.ts';
import { casesOf, IN_A_RUN, LIVE } from './faulty.ts';

const DEEDS = {
  read: ({ server, kernel }) => server.complete(kernel.devices.all[0].read(1, new Uint8Array(512))),
  interrupt: ({ pc }) => pc.pics.line(5).raise(),
  'unload other': (machine) => machine.run('UNLOAD OTHER'),
};

/** Loads the driver, lets it make its mistake, and unloads it. */
function play({ functions, data, machine: options, other, first, handOver, then }, mode) {
  const machine = bootServer({ ...options, files: { 'TEST.DSK': x86Module({ functions, data }) } });
  if (other) machine.put('OTHER.DSK', other);
  machine.run(
    `SET DRIVER VERIFIER = ${mode}`,
    other ? 'LOAD OTHER' : (first ?? 'REM'),
    'LOAD TEST',
  );
  if (handOver) probe(machine).write('theirs', probe(machine, 'OTHER').read(handOver));
  DEEDS[then]?.(machine);
  machine.run('WAIT 1', 'UNLOAD TEST');
  return machine;
}

describe('on a running server', () => {
  it.each(casesOf(LIVE))('%s, %s', (rule, _how, example) => {
    const { functions, data, blame } = example;
    const at = placeOf({ functions, data }, blame);
    const { server, findingAlerts } = play(example, 'REPORT');
    expect(server.verifier.findings).toMatchObject([{ rule, at, symbol: blame ?? 'here' }]);
    expect(findingAlerts).toMatchObject([
      { module: 'TEST.DSK', log: false, message: expect.stringContaining(`${rule} at ${at}`) },
    ]);
    expect(() => play(example, 'STRICT')).toThrow(`Driver verifier: ${rule} at ${at}`);
  });
});

describe('in a test run', () => {
  it.each(casesOf(IN_A_RUN))('%s, %s', (rule, _how, { functions, data, blame }) => {
    const at = blame === null ? 'TEST.DSK' : placeOf({ functions, data }, blame);
    const { passed, findings, checks } = verifyDriver(sourceOf({ functions, data }));
    expect(findings).toMatchObject([{ rule, at }]);
    expect(passed).toBe(false);
    expect(checks.find(({ name }) => name === findings[0].check).status).toBe('failed');
  });
});

it('has a faulty driver for every rule', () => {
  expect(Object.keys({ ...LIVE, ...IN_A_RUN }).sort()).toEqual(Object.keys(RULES).sort());
});

it('has an entry in the manual for every rule, with its severity and a fix', () => {
  const manual = readFileSync(new URL('../../docs/verifier.md', import.meta.url), 'utf8');
  const entries = [
    ...manual.matchAll(/^### ([a-z-]+)\n\n(Error|Warning)\.[^#]+\*\*Fix:\*\*\s\S/gm),
  ];
  expect(entries.map(([, rule, severity]) => [rule, severity.toLowerCase()])).toEqual(
    Object.entries(RULES),
  );
});
