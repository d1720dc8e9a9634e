// A volume's bytes, read by the format's description alone and with none of the engine's code.
// Tests damage images through it, and hold what the engine writes against the rules for writers.
import assert from 'node:assert/strict';

export const END = 0xffffffff;
const isPiece = (link) => link >= 2 ** 31 && link !== END;
const DOS_NAME = /^[^\0- a-z"*+,./:;<=>?[\\\]|]{1,8}(\.[^\0- a-z"*+,./:;<=>?[\\\]|]{1,3})?$/;

export function logicalArea(disk) {
  const start = disk.readUInt32LE(446 + 8);
  return disk.subarray((start + disk.readUInt32LE((start + 32) * 512 + 24)) * 512);
}

export class RawVolume {
  constructor(disks, name = 'SYS') {
    this.segments = [disks].flat().flatMap(({ bytes }) => {
      const area = logicalArea(bytes);
      const table = area.subarray(32 * 512);
      return Array.from({ length: table.readUInt32LE(16) }, (_, n) =>
        table.subarray(32 + n * 60, 92 + n * 60),
      )
        .filter((record) => record.toString('latin1', 1, 1 + record[0]) === name)
        .map((record) => ({ area, record, first: record.readUInt32LE(36) }));
    });
    this.segments.sort((a, b) => a.first - b.first);
    const { record } = this.segments[0];
    this.blockSize = 512 << record[20];
    this.blockCount = record.readUInt32LE(32);
    this.fats = [40, 44].map((at) => {
      const blocks = [record.readUInt32LE(at)];
      for (let next; (next = this.place(blocks, blocks.at(-1) * 8).readUInt32LE(4)) !== END;)
        blocks.push(next);
      return blocks;
    });
    this.directories = [48, 52].map((at) => this.chain(record.readUInt32LE(at)).blocks);
  }

  block(number) {
    const { area, record, first } = this.segments.findLast((segment) => segment.first <= number);
    const start = record.readUInt32LE(24) * 512 + (number - first) * this.blockSize;
    return area.subarray(start, start + this.blockSize);
  }

  place(blocks, offset, length = 8) {
    return this.block(blocks[Math.floor(offset / this.blockSize)])
      .subarray(offset % this.blockSize)
      .subarray(0, length);
  }

  fat(block) {
    const entry = this.place(this.fats[0], block * 8);
    return { index: entry.readUInt32LE(0), next: entry.readUInt32LE(4) };
  }

  setNext(block, next, copies = [0, 1]) {
    for (const copy of copies) this.place(this.fats[copy], block * 8).writeUInt32LE(next, 4);
  }

  setFat(block, index, next) {
    this.setNext(block, next);
    for (const blocks of this.fats) this.place(blocks, block * 8).writeUInt32LE(index, 0);
  }

  chain(first) {
    const blocks = [];
    let link = first;
    for (; link < 2 ** 31; link = this.fat(link).next) {
      assert(
        blocks.length === 0 || this.fat(link).index > this.fat(blocks.at(-1)).index,
        'indexes rise',
      );
      blocks.push(link);
    }
    return { blocks, link };
  }

  get entryCount() {
    return (this.directories[0].length * this.blockSize) / 128;
  }

  entry(number, copy = 0) {
    return this.place(this.directories[copy], number * 128, 128);
  }

  edit(number, change, copies = [0, 1]) {
    for (const copy of copies) change(this.entry(number, copy));
  }

  setWord(number, offset, value, copies) {
    this.edit(number, (entry) => entry.writeUInt32LE(value, offset), copies);
  }

  objects() {
    return Array.from({ length: this.entryCount }, (_, number) => ({
      number,
      entry: this.entry(number),
    }))
      .filter(({ entry }) => entry.readUInt32LE(0) < 2 ** 31 && entry[10] === 0)
      .map(({ number, entry }) => ({
        number,
        entry,
        parent: entry.readUInt32LE(0),
        name: entry.toString('latin1', 12, 12 + entry[11]),
        isDirectory: (entry[9] & 4) !== 0,
        deleted: (entry[9] & 0x21) !== 0,
      }));
  }

  /** The entry number of the first living object of that DOS name. */
  find(name) {
    return this.objects().find((object) => object.name === name && !object.deleted).number;
  }

  blocksOf(name) {
    return this.chain(this.entry(this.find(name)).readUInt32LE(52)).blocks;
  }

  /** The first block of each pool, by size. */
  pools() {
    const heads = [];
    const suballocates = this.entry(0)[23] & 2;
    for (
      let at = suballocates && this.entry(0).readUInt32LE(120);
      at;
      at = this.entry(at).readUInt32LE(12)
    ) {
      for (let n = 0; n < 28; n++) heads.push(this.entry(at).readUInt32LE(16 + n * 4));
    }
    return heads;
  }

  content(number) {
    const entry = this.entry(number);
    const bytes = Buffer.alloc(entry.readUInt32LE(48));
    const { blocks, link } = this.chain(entry.readUInt32LE(52));
    for (const block of blocks)
      this.block(block).copy(bytes, this.fat(block).index * this.blockSize);
    if (!isPiece(link)) return bytes;
    const sectors = (link >>> 24) & 127;
    const pool = Buffer.concat(
      this.chain(this.pools()[sectors]).blocks.map((block) => this.block(block)),
    );
    const start = blocks.length > 0 ? (this.fat(blocks.at(-1)).index + 1) * this.blockSize : 0;
    pool.copy(bytes, start, (link & 0xffffff) * sectors * 512);
    return bytes;
  }

  assertRules() {
    for (const [first, second] of [this.fats, this.directories]) {
      assert.equal(first.length, second.length);
      first.forEach((block, n) =>
        assert(this.block(block).equals(this.block(second[n])), 'the copies agree'),
      );
    }
    this.assertFatPlacement();
    this.assertPieces();
    this.assertNames();
    this.assertChains();
  }

  assertFatPlacement() {
    const run = 262144 / this.blockSize;
    const expected = [];
    for (const { record, first } of this.segments) {
      const end = first + Math.floor((record.readUInt32LE(28) * 512) / this.blockSize);
      for (let k = 0; expected.length < Math.ceil((end * 8) / this.blockSize); k++) {
        expected.push(first + Math.floor(k / run) * 2 * run + (k % run));
      }
    }
    assert.deepEqual(this.fats, [expected, expected.map((block) => block + run)]);
  }

  assertPieces() {
    let free = 0;
    for (let first = 0; first < this.entryCount; first += 32) {
      const homes = new Set();
      for (let number = first; number < first + 32; number++) {
        const entry = this.entry(number);
        const kind = entry.readInt32LE(0);
        const isDeleted = (at) => (this.entry(entry.readUInt32LE(at))[9] & 0x21) !== 0;
        if (kind === -1)
          assert(
            entry.subarray(4).every((byte) => byte === 0),
            'a free entry is blank',
          );
        else if (kind === -2) homes.add(`${entry.readUInt32LE(12)} ${isDeleted(20)}`);
        else homes.add(kind < 0 ? '0 false' : `${kind} ${isDeleted(120)}`);
      }
      assert(homes.size <= 1, `piece ${first / 32} serves ${[...homes].join(' and ')}`);
      if (homes.size === 0) free++;
    }
    const living = this.objects().filter(({ deleted }) => !deleted);
    const parents = new Set(living.map(({ parent }) => parent));
    const empty = living.filter(({ isDirectory, number }) => isDirectory && !parents.has(number));
    assert(free >= empty.length, `${free} free pieces for ${empty.length} empty directories`);
  }

  assertNames() {
    const nameSpaces = this.entry(0)[11] || 1;
    const seen = new Set();
    for (const { number, entry, parent, name, isDirectory, deleted } of this.objects()) {
      assert.match(name, DOS_NAME);
      assert.doesNotMatch(name, /^(PIPE|CON|NUL|PRN|AUX|COM\d|LPT\d)(\.|$)/);
      assert(deleted || !seen.has(`${parent}/${name}`), `${name} is unique`);
      if (!deleted) seen.add(`${parent}/${name}`);
      assert.equal(isDirectory, (entry[4] & 0x10) !== 0);
      if (!isDirectory) assert.equal(deleted, entry.readUInt32LE(104) !== 0);
      const chain = [entry];
      for (let next; (next = chain.at(-1).readUInt32LE(124));) chain.push(this.entry(next));
      assert.equal(chain.length, nameSpaces);
      for (const one of chain)
        assert.deepEqual([one.readUInt32LE(0), one.readUInt32LE(120)], [parent, number]);
    }
  }

  assertChains() {
    const pools = this.pools().filter(Boolean);
    const used = [
      ...this.fats,
      ...this.directories,
      ...pools.map((head) => this.chain(head).blocks),
    ].flat();
    const pieces = new Set();
    for (const { entry, name } of this.objects().filter(({ isDirectory }) => !isDirectory)) {
      const { blocks, link } = this.chain(entry.readUInt32LE(52));
      used.push(...blocks);
      const size = entry.readUInt32LE(48);
      const nextIndex = blocks.length > 0 ? this.fat(blocks.at(-1)).index + 1 : 0;
      assert(nextIndex <= Math.ceil(size / this.blockSize), `${name} has no block past its size`);
      if (!isPiece(link)) continue;
      const sectors = (link >>> 24) & 127;
      assert(!pieces.has(link) && pieces.add(link));
      assert(
        sectors * 512 < this.blockSize && !(entry.readUInt32LE(4) & 0x1800),
        `${name} may have a piece`,
      );
      assert.equal(nextIndex, Math.floor(size / this.blockSize), `the piece of ${name} is its end`);
      assert(sectors >= Math.ceil((size % this.blockSize) / 512));
    }
    const marked = Array.from({ length: this.blockCount }, (_, n) => n).filter(
      (n) => this.fat(n).next !== 0,
    );
    assert.deepEqual(
      used.sort((a, b) => a - b),
      marked,
    );
  }
}
