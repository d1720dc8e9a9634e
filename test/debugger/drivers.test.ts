// The debugger at work on whole drivers.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { numberedDisk, range, sectorNumbers } from '../pc/rig.ts';
import { lacksVendorDrivers, vendorDriver } from '../support/needs.ts';
import { loadX86 } from '../support/x86.ts';
import { ideReader } from './drivers.ts';
import { debugServer, LOAD_SAMPLE } from './rig.ts';

const SCSI = { name: 'scsi', kind: 'aha154x', port: 0x330, irq: 11, dma: 5 };
const LOAD_SCSI = 'LOAD AHA1540 PORT=330 INT=B DMA=5';
const LOAD_BUILT_IN = 'LOAD IDE PORT=1F0 INT=E';

/** Loads a driver, and stands in the debugger with a read of these sectors about to begin. */
function aboutToRead(machine, first, count) {
  const { kernel } = machine;
  const data = Buffer.alloc(count * 512);
  machine.begin(
    (function* () {
      yield* machine.server.console.runScript(['DEBUG']);
      return yield* kernel.devices.all[0].read(first, data);
    })(),
  );
  return data;
}

describe('a driver whose interrupt routine has two mistakes', () => {
  const sector = Buffer.from(range(0, 512).map((i) => i % 251));

  function reading() {
    const disk = numberedDisk();
    disk.write(9, sector);
    const m = debugServer({ disks: [disk] });
    const driver = loadX86(m, ideReader);
    driver.write('words', 0x80);
    driver.write('code', 0x12);
    return [m, aboutToRead(m, 9, 1)];
  }

  test('fails a read', () => {
    const [m, data] = reading();
    m.ask('G');
    expect(m.result()).toBe(0x12);
    expect(data.equals(sector)).toBe(false);
  });

  test('still gives half a sector if only memory is changed', () => {
    const [m, data] = reading();
    m.ask('CD code = 0', 'G');
    expect(m.result()).toBe(0);
    expect(data.equals(sector)).toBe(false);
  });

  test('is stopped there, stepped, mended in a register and in memory, and reads right', () => {
    const [m, data] = reading();
    expect(m.resume('BIRQ = E', 'G')).toBe('breakpoint 0, IRQ E');
    expect(m.ask('.R')).toContain('in the interrupt entry of TEST.DSK');
    expect(m.where()).toBe('service');
    for (let steps = 0; steps < 20 && m.where() !== 'transfer'; steps++) m.ask('T');
    expect(m.ask('R')).toMatch(/ECX = 00000080[^]*rep insw/);
    m.ask('ECX = 100', 'CD code = 0', 'P');
    expect(m.where()).toBe('transferred');
    expect(m.resume('G')).toBeUndefined();
    expect(m.result()).toBe(0);
    expect(data.equals(sector)).toBe(true);
  });
});

describe('a built-in driver', () => {
  function reading(line, options) {
    const m = debugServer({ disks: [numberedDisk()], ...options });
    m.run(line);
    return [m, aboutToRead(m, 0x500, 4)];
  }

  test('stops at a port, an IRQ and a routine, and steps from call to call', () => {
    const [m, data] = reading(LOAD_BUILT_IN);
    expect(m.resume('BIO = 1F0 L 8 port == 1F4', 'G')).toBe(
      'breakpoint 0, out 1F4 = 05 by IDE.DSK',
    );
    expect(m.resume('BIRQ = E', 'G')).toBe('breakpoint 1, IRQ E');
    m.ask('BCA', 'T');
    expect(m.ask('K')).toMatch(/^\w{8} +\w+\(.*\)\n.*IDE\.DSK, interrupt entry$/);
    expect(m.refusal('EAX = 1')).toMatch(/built in/);
    expect(m.resume('B = PutRequest request.Parameter2 == 500', 'G')).toBe('breakpoint 0');
    expect(m.ask('R')).toMatch(/Parameter1 +04 +4 sectors\n.*from sector 1280/);
    m.ask('G');
    expect(sectorNumbers(data)).toEqual(range(0x500, 4));
  });

  test('has its DMA caught by a watchpoint', () => {
    const [m, data] = reading(LOAD_SCSI, { adapters: [SCSI] });
    // At the IOPoll entry, whose second argument is the request.
    m.ask('T', 'N buffer [[esp+8]+10]');
    expect(m.resume('BW = buffer+600', 'G')).toMatch(/write of [\d,]+ bytes at \w+ by DMA$/);
    const at = m.value('buffer+600');
    expect(sectorNumbers(m.kernel.memory.bytes.slice(at, at + 512))).toEqual([0x503]);
    m.ask('BCA', 'G');
    expect(sectorNumbers(data)).toEqual(range(0x500, 4));
  });
});

const VENDORS = [
  ['VLIDE310.DSK', '3.11'],
  ['VLIDE311.DSK', '3.11'],
  ['VLIDE401.DSK', '4.11'],
];
const withVendor = (name, os) => ({ os, files: { [name]: readFileSync(vendorDriver(name)) } });
const noVendors = lacksVendorDrivers();

describe.skipIf(noVendors).each(VENDORS)('%s', (name, os) => {
  test('stops at PutRequest with its request decoded, and the stack leads into it', () => {
    const m = debugServer({ disks: [numberedDisk()], ...withVendor(name, os) });
    m.run(`LOAD ${name} port=1f0 int=e`);
    const data = aboutToRead(m, 0x500, 4);
    m.ask('B = PutRequest', 'G');
    expect(m.ask('R')).toMatch(
      /PutRequest\(disk: device #0[^]*no error\n.*random read\n.*4 sectors\n.*from sector 1280/,
    );
    const [routine, ...callers] = m.ask('K').split('\n');
    expect(routine).toContain('PutRequest(');
    expect(callers.at(-1)).toMatch(/interrupt entry$/);

    // Each caller that K names is where the machine really returns to.
    m.ask('BCA');
    for (const line of callers) {
      m.ask('GU');
      expect(line).toContain(`${m.debug.symbols.describe(m.value('EIP'))}`);
      expect(line).toContain(`${name}+`);
    }
    m.ask('GU');
    expect(m.where()).toBe('ReturnToKernel');
    m.ask('G');
    expect(sectorNumbers(data)).toEqual(range(0x500, 4));
  });
});

describe('a run with stops and steps', () => {
  const WORK = [
    'CREATE PARTITION 0 FORCE',
    'CREATE VOLUME SYS 0',
    'COPY C:\\IDE386.DSK SYS:A.DSK',
    'DISMOUNT SYS',
    'MOUNT SYS',
    'COPY SYS:A.DSK C:\\B.DSK',
  ];
  const SETTING = [
    'B = PutRequest',
    'B = GetRequest',
    'B = CDoEndOfInterrupt',
    'B = EIP',
    'B = GetCurrentTime 0',
    'BIRQ = E',
    'BIRQ = B',
    'BIRQ = 0',
    'BIO = 1F7',
    'BIO = 1F0',
    'BIO = 330 L 4',
    'BA',
    'BW = ESP-20 L 20',
    'BR = ESP L 40',
    'BR = 600000 L 20000',
    'BW = 600000 L 20000 0',
    'BCA',
  ];
  const LOOKING = ['R', 'K', 'U', 'DD', 'DT', 'TRACE', '.P', '? ESP'];
  const RUNNING = ['T', 'T', 'T', 'P', 'P', 'GU', 'G', 'G'];
  const lines = fc.array(
    fc.oneof(
      { weight: 1, arbitrary: fc.constantFrom(...SETTING, ...LOOKING) },
      { weight: 4, arbitrary: fc.constantFrom(...RUNNING) },
    ),
    { minLength: 400, maxLength: 400 },
  );

  /** Every call and port access, with its time to the nanosecond. */
  function record(load, options, commands) {
    const m = debugServer({ disks: [numberedDisk()], ...options });
    const { kernel, debug } = m;
    const trace = [];
    const note = (...facts) => trace.push([kernel.clock.now, ...facts].join());
    kernel.routineReturned.listen(({ name, args, result }) => note(name, args, result));
    kernel.pc.ports.accessed.listen(({ direction, port, value }) => note(direction, port, value));
    m.enter(commands ? load.replace('LOAD', 'LOAD -D') : load, ...WORK);
    for (const line of commands ?? []) {
      // Some are refused where there are no registers.
      if (debug.isStopped && m.shell.execute(line).ok) m.wait();
    }
    if (debug.isStopped) m.ask('BCA', 'G');
    expect(m.result(), m.output).toBe(true);
    expect(m.dos.read(['B.DSK'])).toEqual(m.dos.read(['IDE386.DSK']));
    const { instructionCount } = kernel.cpu;
    return { stops: debug.stops, run: { trace, instructionCount, end: kernel.clock.now } };
  }

  function expectSameTrace(load, options) {
    // File dates come from the host's clock, and go through the data port.
    vi.setSystemTime(new Date(1994, 2, 17));
    onTestFinished(() => vi.useRealTimers());
    const plain = record(load, options).run;
    expect(plain.trace.length).toBeGreaterThan(200);
    const marks = fc.constantFrom('G PutRequest', 'G GetRequest', 'G AddDiskDevice', 'T');
    let allStops = 0;
    fc.assert(
      fc.property(marks, lines, (first, rest) => {
        const { stops, run } = record(load, options, [first, 'B = PutRequest', ...rest]);
        allStops += stops;
        expect(run).toEqual(plain);
      }),
      { numRuns: 5, endOnFailure: true },
    );
    // One run may clear its breakpoints early, so only the sum is sure to be large.
    expect(allStops).toBeGreaterThan(100);
  }

  test.each([
    [LOAD_SAMPLE, {}],
    [LOAD_BUILT_IN, {}],
    [LOAD_SCSI, { adapters: [SCSI] }],
  ])('gives the same trace as one without: %s', expectSameTrace);

  test.skipIf(noVendors).each(VENDORS)('gives the same trace as one without: %s', (name, os) =>
    expectSameTrace(`LOAD ${name} port=1f0 int=e`, withVendor(name, os)),
  );
});
