// The boards without a kernel, driven with the numbers of Adaptec's manual and none of our names.
import { MILLISECOND } from '../../engine/pc/clock.ts';
import { Pc } from '../../engine/pc/pc.ts';

function barePc(adapter, drives, memoryMB) {
  const pc = new Pc({
    bus: 'eisa',
    memoryMB,
    adapters: [{ name: 'scsi', irq: 11, ...adapter }],
    drives: drives.map((drive, position) => ({
      name: `d${position}`,
      adapter: 'scsi',
      position,
      ...drive,
    })),
    startTime: new Date(1995, 0, 1),
  });
  const ram = Buffer.from(pc.memory.bytes.buffer);
  const wait = (milliseconds = 300) => pc.clock.advance(milliseconds * MILLISECOND);
  const irqIsUp = () => {
    pc.ports.write(0xa0, 0x0a);
    return (pc.ports.read(0xa0) & 0x08) !== 0;
  };
  return { pc, ram, wait, irqIsUp };
}

export const big = (value, length) =>
  Array.from({ length }, (_, i) => (value >> (8 * (length - 1 - i))) & 0xff);
export const read10 = (block, count) => [0x28, 0, ...big(block, 4), 0, ...big(count, 2), 0];
export const write10 = (block, count) => [0x2a, ...read10(block, count).slice(1)];
export const TEST_UNIT_READY = [0, 0, 0, 0, 0, 0];

export const MAILBOXES = 0x100000;
export const BLOCK = 0x101000;
export const DATA = 0x200000;

export function bare154x(drives, { memoryMB = 4, mailboxes = 4, cascade = true } = {}) {
  const rig = barePc({ kind: 'aha154x', port: 0x330, dma: 5 }, drives, memoryMB);
  const { pc, ram, wait } = rig;
  const { ports } = pc;

  function command(...bytes) {
    for (const byte of bytes) ports.write(0x331, byte);
    wait(1);
    const answer = [];
    while (ports.read(0x330) & 0x04) answer.push(ports.read(0x331));
    const result = { answer, invalid: (ports.read(0x330) & 0x01) !== 0, flags: ports.read(0x332) };
    ports.write(0x330, 0x20);
    return result;
  }

  function openDma() {
    ports.write(0xd6, 0xc1);
    ports.write(0xd4, 0x01);
  }

  function post(ccb, code = 1) {
    const free = [...Array(mailboxes).keys()].find((index) => ram[MAILBOXES + 4 * index] === 0);
    ram.set([code, ...big(ccb, 3)], MAILBOXES + 4 * free);
    ports.write(0x331, 0x02);
  }

  function replies() {
    ports.write(0x330, 0x20);
    const found = [];
    for (let at = MAILBOXES + 4 * mailboxes; at < MAILBOXES + 8 * mailboxes; at += 4) {
      if (ram[at]) found.push({ code: ram[at], ccb: ram.readUIntBE(at + 1, 3) });
      ram[at] = 0;
    }
    return found;
  }

  function build(at, cdb, options = {}) {
    const {
      opcode = 3,
      target = 0,
      lun = 0,
      way = 0,
      sense = 18,
      length = 0,
      address = DATA,
    } = options;
    ram.fill(0, at, at + 64);
    ram.set(
      [opcode, (target << 5) | way | lun, cdb.length, sense, ...big(length, 3), ...big(address, 3)],
      at,
    );
    ram.set(cdb, at + 18);
  }

  function run(cdb, options) {
    build(BLOCK, cdb, options);
    post(BLOCK);
    wait();
    return {
      mailbox: replies()[0]?.code,
      host: ram[BLOCK + 14],
      status: ram[BLOCK + 15],
      residual: ram.readUIntBE(BLOCK + 4, 3),
      sense: Buffer.from(ram.subarray(BLOCK + 18 + cdb.length, BLOCK + 36 + cdb.length)),
    };
  }

  if (cascade) openDma();
  if (mailboxes) command(0x01, mailboxes, ...big(MAILBOXES, 3));
  return { ...rig, command, openDma, post, replies, build, run };
}

export function bare174x(drives, { memoryMB = 4 } = {}) {
  const rig = barePc({ kind: 'aha174x', slot: 3, port: 0x3c80 }, drives, memoryMB);
  const { pc, ram, wait } = rig;
  const { ports } = pc;

  function attention(mailbox, code) {
    ports.write(0x3cd0, mailbox, 4);
    ports.write(0x3cd4, code);
    wait(0.01);
  }

  function interrupts() {
    const found = [];
    while (ports.read(0x3cd7) & 0x02) {
      found.push({ code: ports.read(0x3cd6), mailbox: ports.read(0x3cd8, 4) });
      ports.write(0x3cd5, 0x60);
    }
    return found;
  }

  function build(at, cdb, options = {}) {
    const {
      command = 1,
      flags1 = 0x8000,
      flags2 = 0,
      length = 0,
      address = DATA,
      chain = 0,
    } = options;
    const { statusAt = at + 0x40, senseAt = at + 0x60 } = options;
    ram.fill(0, at, at + 0x80);
    [command, flags1, flags2].forEach((word, i) => ram.writeUInt16LE(word, at + 2 * i));
    [address, length, statusAt, chain, 0, senseAt].forEach((long, i) =>
      ram.writeUInt32LE(long, at + 8 + 4 * i),
    );
    ram.set([18, cdb.length, 0, 0, ...cdb], at + 0x20);
  }

  function run(cdb, options = {}) {
    build(BLOCK, cdb, options);
    attention(BLOCK, 0x40 | (options.target ?? 0));
    wait();
    return {
      interrupt: interrupts()[0]?.code,
      flags: ram.readUInt16LE(BLOCK + 0x40),
      host: ram[BLOCK + 0x42],
      status: ram[BLOCK + 0x43],
      residual: ram.readUInt32LE(BLOCK + 0x44),
      sense: Buffer.from(ram.subarray(BLOCK + 0x60, BLOCK + 0x72)),
    };
  }

  return { ...rig, attention, interrupts, build, run };
}

/** "key/code/qualifier" in hexadecimal, with the key's flags; or "good". */
export function senseOf({ status, sense }) {
  if (status === 0) return 'good';
  return [2, 12, 13].map((offset) => sense.toString('hex', offset, offset + 1)).join('/');
}

/** The same rig, with the first drive's power-on unit attention out of the way. */
export function warm(rig) {
  rig.run(TEST_UNIT_READY);
  return rig;
}
