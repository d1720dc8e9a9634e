// What sets the two adapters apart: the 16 MB limit of one, and the shared IRQ of the other.
import { describe, expect, test } from 'vitest';
import { MEGABYTE } from '../../engine/pc/memory.ts';
import { blank, drive, pattern, patterned } from './media.ts';
import { ADAPTERS, copyAbout, rig } from './rig.ts';

describe('AHA1540', () => {
  const transfersOf = ({ pc, complete, device }) => {
    const transfers = [];
    pc.memory.dmaAccess.listen((access) => access.length >= 512 && transfers.push(access));
    expect(complete(copyAbout(device(), 1, 0))).toBe(0);
    return transfers;
  };

  test('bounces through buffers below 16 MB, and only when it must', () => {
    for (const [memoryMB, pool] of [
      [16, 'cache'],
      [64, 'below16Meg'],
    ]) {
      const machine = rig('AHA1540', [drive('disk', blank())], { memoryMB });
      const { heap } = machine.kernel;
      expect(
        new Set(transfersOf(machine).map(({ address }) => heap.pools[pool].contains(address))),
      ).toEqual(new Set([true]));
      expect(heap.bytesInUse('below16Meg') > 0).toBe(memoryMB > 16);
    }
  });

  test('makes do with the smallest pool', () => {
    const machine = rig('AHA1540', [drive('disk', blank())], { load: false });
    machine.run('SET Reserved Buffers Below 16 Meg = 8');
    machine.run('LOAD AHA1540');
    expect(Math.max(...transfersOf(machine).map(({ length }) => length))).toBe(16 * 1024);
  });

  test('finds each further board by itself, on an ISA machine', () => {
    const adapters = [
      { ...ADAPTERS.AHA1540, port: 0x234, irq: 15, dma: 0 },
      { ...ADAPTERS.AHA1540, name: 'second', port: 0x134, irq: 9, dma: 7 },
    ];
    const drives = [drive('disk', blank()), { ...drive('disk', blank()), adapter: 'second' }];
    const { run, refused, complete, device, alerts } = rig('AHA1540', drives, {
      adapters,
      bus: 'isa',
    });
    run('LOAD AHA1540');
    expect([0, 1].map((n) => complete(copyAbout(device(n), 1, n)))).toEqual([0, 0]);
    expect(refused('LOAD AHA1540')).toContain('no further AHA-154x');
    expect(refused('LOAD AHA1540 PORT=330')).toContain('no free AHA-154x at port 330h');
    expect(refused('LOAD AHA1740')).toContain('needs an EISA machine');
    expect(alerts).toEqual([]);
  });

  test('a driver that hands the board a high address corrupts low memory', () => {
    let buffer = 0;
    const careless = {
      names: ['CARELESS'],
      description: 'Reads straight into any buffer',
      reentrant: false,
      create: (os) => ({
        *unload() {},
        *start() {
          const { ports, memory } = os;
          const control = os.staticData(64);
          const three = (value) => [16, 8, 0].map((shift) => (value >> shift) & 0xff);
          const until = (port, bits) => {
            while (!(ports.read(port) & bits));
          };
          ports.write(0xd6, 0xc1);
          ports.write(0xd4, 0x01);
          for (const byte of [0x01, 1, ...three(control)]) ports.write(0x331, byte);
          for (const cdb of [
            [0, 0, 0, 0, 0, 0],
            [0x08, 0, 0, 0, 1, 0],
          ]) {
            until(0x332, 0x80);
            ports.write(0x330, 0x20);
            memory.write(control, Uint8Array.of(1, ...three(control + 8), 0, 0, 0, 0));
            memory.write(
              control + 8,
              Uint8Array.of(
                0,
                0,
                6,
                0,
                ...three(512),
                ...three(buffer),
                ...Array(8).fill(0),
                ...cdb,
              ),
            );
            ports.write(0x331, 0x02);
          }
          until(0x332, 0x80);
          return 0;
        },
      }),
    };
    const options = { memoryMB: 64, load: false, drivers: [careless], mayBreach: true };
    const { kernel, pc, run } = rig('AHA1540', [drive('disk', patterned())], options);
    buffer = kernel.heap.allocate(512, 'a cache buffer', 'cache').address;
    const sectorAt = (address) => Buffer.from(pc.memory.bytes.slice(address, address + 512));
    const before = sectorAt(buffer);
    run('LOAD CARELESS');
    expect(buffer).toBeGreaterThan(16 * MEGABYTE);
    expect([sectorAt(buffer), sectorAt(buffer % (16 * MEGABYTE))]).toEqual([before, pattern(512)]);
  });
});

test('two AHA-174x boards share an IRQ under load, and one goes on through the other’s faults', () => {
  const adapters = [
    ADAPTERS.AHA1740,
    { ...ADAPTERS.AHA1740, name: 'second', slot: 5, port: 0x5c80 },
  ];
  const drives = ['scsi', 'scsi', 'second', 'second'].map((adapter) => ({
    ...drive('disk', blank()),
    adapter,
  }));
  const { run, kernel, complete, device, alerts, pc, elapsed } = rig('AHA1740', drives, {
    adapters,
  });
  run('LOAD AHA1740');
  const line = kernel.interrupts.lines[11];
  const load = () =>
    complete(
      kernel.scheduler.all(
        [0, 1, 2, 3].flatMap((n) => [0, 1, 2].map((seed) => copyAbout(device(n), 5, seed))),
      ),
    );
  const before = elapsed();
  expect(load()).toEqual(Array(12).fill(0));
  expect([line.handlers.length, alerts]).toEqual([2, []]);
  // An interrupt that went astray would have waited half a second for the watchdog.
  expect(elapsed() - before).toBeLessThan(500);
  pc.drives[0].faults.add({ kind: 'hung-controller', after: { commands: 7 } });
  pc.drives[3].faults.add({ kind: 'lost-interrupt', times: 3 });
  expect(load()).toEqual(Array(12).fill(0));
});
