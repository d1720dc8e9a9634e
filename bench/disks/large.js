// Time and memory for large images, beside qemu-img. Needs `npm run build`, or PROVO_CLI.
// Usage: node bench/disks/large.js [GIGABYTES]
import { execFileSync } from 'node:child_process';
import {
  closeSync,
  fsyncSync,
  mkdtempSync,
  openSync,
  rmSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { noise } from './crash-workload.js';

const MB = 1024 ** 2;
const TARGET = { attachSeconds: 1, megabytes: 300, ratio: 3 };
const cli = process.env.PROVO_CLI ?? join(import.meta.dirname, '../../dist/provo.js');
const gigabytes = Number(process.argv[2] ?? 4);
const folder = mkdtempSync(join(tmpdir(), 'provo-disks-'));
const at = (name) => join(folder, name);
const REPORT_MEMORY = `data:text/javascript,process.on('exit', () => console.log(process.resourceUsage().maxRSS))`;

function timed(action) {
  const start = performance.now();
  const result = action();
  return { seconds: (performance.now() - start) / 1000, result };
}

function provo(...args) {
  const { seconds, result } = timed(() =>
    execFileSync(process.execPath, ['--import', REPORT_MEMORY, cli, ...args], {
      encoding: 'utf8',
      stdio: 'pipe',
    }),
  );
  return { seconds, megabytes: Number(result.trim().split('\n').at(-1)) / 1024 };
}

function syncFile(path) {
  const descriptor = openSync(path, 'r+');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

function qemuConvert(from, format, to) {
  return timed(() => {
    execFileSync('qemu-img', ['convert', '-O', format, from, to]);
    syncFile(to);
  }).seconds;
}

function report(line, met) {
  console.log(`${line}${met ? '' : '  MISSES ITS TARGET'}`);
  if (!met) process.exitCode = 1;
}

function compare(work, { seconds, megabytes }, peerSeconds) {
  const ratio = seconds / peerSeconds;
  report(
    `${work} ${gigabytes} GB: ${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB of memory; ` +
      `qemu-img ${peerSeconds.toFixed(2)} s; ratio ${ratio.toFixed(2)}`,
    megabytes < TARGET.megabytes && ratio <= TARGET.ratio,
  );
}

function importAndExport() {
  const [image, pdisk, qcow2, out] = ['in.img', 'a.pdisk', 'a.qcow2', 'out.img'].map(at);
  const descriptor = openSync(image, 'w');
  for (let index = 0; index < gigabytes * 64; index++) writeSync(descriptor, noise(index, 16 * MB));
  fsyncSync(descriptor);
  closeSync(descriptor);
  compare('import', provo('disk', 'import', image, pdisk), qemuConvert(image, 'qcow2', qcow2));
  const peerSeconds = qemuConvert(qcow2, 'raw', out);
  for (const path of [qcow2, out]) rmSync(path);
  compare('export', provo('disk', 'export', pdisk, out), peerSeconds);
  execFileSync('qemu-img', ['compare', '-f', 'raw', '-F', 'raw', image, out]);
  for (const command of ['snapshot', 'revert']) {
    const { seconds } = provo('disk', command, pdisk, 'one');
    report(`${command} ${gigabytes} GB: ${seconds.toFixed(2)} s`, seconds < TARGET.attachSeconds);
  }
}

function attach() {
  writeFileSync(at('sparse.img'), '');
  truncateSync(at('sparse.img'), 100 * 1024 * MB);
  provo('new', at('machine'));
  const { seconds } = provo('attach', at('machine'), at('sparse.img'));
  report(`attach a sparse 100 GB: ${seconds.toFixed(2)} s`, seconds < TARGET.attachSeconds);
}

try {
  importAndExport();
  attach();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
