import { execFileSync } from 'node:child_process';
import { once, EventEmitter } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { V86 } from 'v86';

const MEMORY_SIZE = 32 * 1024 * 1024;
const RESULT_PORT = 0xe8;
const ROUNDS = 3;

const WORKLOADS = {
  crc: 'x86 code: a CRC loop',
  sort: 'x86 code: a sort',
  strings: 'x86 code: string operations',
  calls: 'x86 code: call-heavy',
};

function assemble(name, folder) {
  const output = join(folder, `${name}.bin`);
  try {
    execFileSync('nasm', ['-f', 'bin', '-o', output, `${name}.asm`], { cwd: import.meta.dirname });
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    throw new Error('The x86 benchmarks need nasm on the PATH', { cause: error });
  }
  return readFileSync(output);
}

async function loadProvo(folder) {
  const outfile = join(folder, 'provo.mjs');
  const entryPoints = [join(import.meta.dirname, 'provo.ts')];
  await build({ entryPoints, outfile, bundle: true, format: 'esm', platform: 'node' });
  return import(pathToFileURL(outfile).href);
}

/** Processor time of the whole process, so that the compilers' threads count on both sides. */
async function timed(run) {
  const before = process.cpuUsage();
  const result = await run();
  const { user, system } = process.cpuUsage(before);
  return { result, seconds: (user + system) / 1e6 };
}

async function onV86(image) {
  const events = new EventEmitter();
  const emulator = new V86({
    wasm_path: createRequire(import.meta.url).resolve('v86/build/v86.wasm'),
    multiboot: { buffer: Uint8Array.from(image).buffer },
    memory_size: MEMORY_SIZE,
    autostart: false,
  });
  emulator.add_listener('emulator-loaded', () => events.emit('loaded'));
  await once(events, 'loaded');
  const report = (value) => events.emit('result', value >>> 0);
  emulator.v86.cpu.io.register_write(RESULT_PORT, emulator, report, report, report);
  const measured = await timed(async () => {
    const result = once(events, 'result');
    emulator.run();
    return (await result)[0];
  });
  await emulator.destroy();
  return measured;
}

/** The best of a few rounds. Each starts a new machine, so translating is part of the time. */
async function compare(provo, work, image) {
  const row = { work, seconds: Infinity, peer: 'v86 with its JIT', peerSeconds: Infinity };
  for (let round = 0; round < ROUNDS; round++) {
    const ours = await timed(provo.prepare(image, MEMORY_SIZE));
    const theirs = await onV86(image);
    if (ours.result !== theirs.result) {
      throw new Error(`${work}: Provo gives ${ours.result} and v86 gives ${theirs.result}`);
    }
    row.seconds = Math.min(row.seconds, ours.seconds);
    row.peerSeconds = Math.min(row.peerSeconds, theirs.seconds);
  }
  return row;
}

/** Runs the same bytes on both emulators. Gives rows of `{work, seconds, peer, peerSeconds}`. */
export async function benchCpu(names = Object.keys(WORKLOADS)) {
  // Inside the project, where the bundle finds iced-x86.
  const folder = mkdtempSync(join(import.meta.dirname, '../../dist-bench-'));
  try {
    const provo = await loadProvo(folder);
    const rows = [];
    for (const name of names)
      rows.push(await compare(provo, WORKLOADS[name], assemble(name, folder)));
    return rows;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (process.argv[1] === import.meta.filename) {
  const names = process.argv.slice(2);
  const rows = await benchCpu(names.length > 0 ? names : undefined);
  console.table(
    rows.map((row) => ({ ...row, ratio: +(row.seconds / row.peerSeconds).toFixed(2) })),
  );
}
