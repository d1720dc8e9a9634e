// Run by steady.js in a process of its own. Prints how much guest and host memory grew, as JSON.
import { readFileSync } from 'node:fs';
import { bootServer, memoryDisk } from '../test/support/server.ts';

const SECTORS = 4096;
const machine = bootServer({
  disks: [memoryDisk(SECTORS)],
  files: { 'X86.DSK': readFileSync(process.argv[2]) },
});
const { server, kernel } = machine;

function memoryInUse() {
  machine.output = '';
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const guest = Object.keys(kernel.heap.pools).reduce(
    (sum, pool) => sum + kernel.heap.bytesInUse(pool),
    0,
  );
  return { guest, host: heapUsed + arrayBuffers };
}

/** A tenth of the work comes first, to fill caches and let the compilers settle. */
function growthOver(count, work) {
  work(count / 10);
  const before = memoryInUse();
  work(count);
  const after = memoryInUse();
  return { guest: after.guest - before.guest, host: after.host - before.host };
}

function* requests(count) {
  const [device] = kernel.devices.all;
  const data = new Uint8Array(512);
  for (let i = 0; i < count; i++) {
    const code = yield* device[i % 4 === 0 ? 'write' : 'read'](
      1 + ((i * 7919) % (SECTORS - 1)),
      data,
    );
    if (code !== 0) throw new Error(`Request ${i} ended with code ${code}`);
  }
}

const loads = growthOver(1000, (count) => {
  for (let i = 0; i < count; i++) machine.run('LOAD X86 PORT=1F0 INT=E', 'UNLOAD X86');
});
machine.run('LOAD X86 PORT=1F0 INT=E');
console.log(
  JSON.stringify({
    loads,
    requests: growthOver(1_000_000, (count) => server.complete(requests(count))),
  }),
);
