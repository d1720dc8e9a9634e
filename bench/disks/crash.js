// Kills a process at random moments of writes, snapshots and imports, and checks what it leaves.
// Usage: node bench/disks/crash.js [ROUNDS]
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { DISK_BYTES, MIRRORS, noise, writesOf } from './crash-workload.js';
import { withLibrary } from './library.js';

const MODES = ['writes', 'snapshots', 'imports'];
const original = noise('original', DISK_BYTES);

/** Resolves to the lines that the victim printed. */
async function killDuring(library, folder, mode, flushed, { delay, afterLines }) {
  const script = join(import.meta.dirname, 'crash-victim.js');
  const stdio = ['ignore', 'pipe', 'inherit'];
  const victim = spawn(process.execPath, [script, library, mode, flushed], { cwd: folder, stdio });
  let output = '';
  let timer;
  victim.stdout.on('data', (text) => {
    output += text;
    if (output.split('\n').length > afterLines)
      timer ??= setTimeout(() => victim.kill('SIGKILL'), delay);
  });
  const [, signal] = await once(victim, 'close');
  assert.equal(signal, 'SIGKILL', 'The victim ended by itself');
  return output.split('\n');
}

function advanced(contents, from, to) {
  const result = Buffer.from(contents);
  for (let generation = from + 1; generation <= to; generation++) {
    for (const { sector, data } of writesOf(generation)) data.copy(result, sector * 512);
  }
  return result;
}

class Checker {
  flushed = 0;
  contents = original;
  tally = { flushes: 0, snapshots: 0, imports: 0, revertsCutShort: 0 };

  constructor(disks, folder) {
    this.disks = disks;
    this.at = (name) => join(folder, name);
    this.mirrors = MIRRORS.map(this.at);
  }

  async read(path) {
    const disk = await this.disks.openSource(path);
    const bytes = Buffer.alloc(DISK_BYTES);
    disk.read(0, bytes);
    disk.close();
    return bytes;
  }

  async verify(path) {
    assert.deepEqual((await this.disks.verifyDisk(path)).problems, []);
  }

  async check(lines) {
    const said = (word) => lines.filter((line) => line.startsWith(word));
    const last = (word) => said(word).at(-1)?.split(' ')[1];
    const flushed = Number(last('flushed') ?? this.flushed);
    await this.finishRevert(last('snapshot'));
    if (last('snapshot')) await this.checkSnapshot(last('snapshot'));
    this.contents = advanced(this.contents, this.flushed, flushed);
    this.flushed = flushed;
    await this.checkMirrors();
    await this.checkCopies(said('imported').length > 0);
    this.tally.flushes += said('flushed').length;
    this.tally.snapshots += said('snapshot').length;
    this.tally.imports += said('imported').length;
  }

  /** Disks that may disagree ask for the revert again, and refuse nothing else. */
  async finishRevert(name) {
    try {
      for (const path of this.mirrors) await this.read(path);
    } catch (error) {
      assert.match(error.message, /revert .* was cut short/);
      this.disks.revertToSnapshot(this.mirrors, name);
      this.tally.revertsCutShort++;
    }
  }

  async checkSnapshot(name) {
    const expected = advanced(this.contents, this.flushed, Number(name));
    for (const path of this.mirrors) {
      copyFileSync(path, this.at('copy.pdisk'));
      this.disks.revertToSnapshot([this.at('copy.pdisk')], name);
      assert((await this.read(this.at('copy.pdisk'))).equals(expected), `Snapshot ${name} differs`);
    }
  }

  /** The flush that was under way is there whole, or not at all. */
  async checkMirrors() {
    const next = advanced(this.contents, this.flushed, this.flushed + 1);
    for (const path of this.mirrors) {
      await this.verify(path);
      const found = await this.read(path);
      assert(found.equals(this.contents) || found.equals(next), `${path} lost a flushed write`);
    }
  }

  async checkCopies(importPromised) {
    const [imported, exported] = ['imported.pdisk', 'exported.vhd'].map(this.at);
    if (importPromised || existsSync(imported)) await this.verify(imported);
    for (const path of [imported, exported].filter(existsSync)) {
      assert((await this.read(path)).equals(original), `${path} is not whole`);
      rmSync(path);
    }
  }
}

export function crashRounds(rounds) {
  return withLibrary(async (library, folder) => {
    const disks = await import(/* @vite-ignore */ library);
    const checker = new Checker(disks, folder);
    const image = join(folder, 'original.img');
    writeFileSync(image, original);
    for (const path of checker.mirrors) await disks.createOverlay(path, image);
    for (const [round, delay] of noise('delays', rounds).entries()) {
      const mode = MODES[round % MODES.length];
      // Every other round waits for a first promise, so that a slow machine has some to keep too.
      const moment = { delay, afterLines: 1 + (round % 2) };
      await checker.check(await killDuring(library, folder, mode, checker.flushed, moment));
    }
    assert(readFileSync(image).equals(original), 'The original was written');
    await disks.exportDisk(checker.mirrors[0], join(folder, 'last.img'));
    assert.deepEqual(
      readdirSync(folder).filter((name) => name.endsWith('.partial')),
      [],
    );
    return { rounds, ...checker.tally };
  });
}

if (process.argv[1] === import.meta.filename) {
  console.log('Nothing was lost:', await crashRounds(Number(process.argv[2] ?? 200)));
}
