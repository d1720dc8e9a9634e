import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { MEGABYTE } from '../../engine/pc/memory.ts';
import { bytesOf, rig } from './rig.ts';

const CODE = 0x200800;
const DATA = 0x300800;
const DATA_LENGTH = 96;

function readVectors() {
  const path =
    process.env.PROVO_CPU_VECTORS || join(import.meta.dirname, '../fixtures/cpu-vectors.jsonl.gz');
  const file = readFileSync(path);
  const text = (file[0] === 0x1f ? gunzipSync(file) : file).toString();
  return text
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => JSON.parse(line));
}

const vectors = readVectors();
const blank = '00'.repeat(DATA_LENGTH);

function expected({ before, after, flagMask }) {
  const faults = 'fault' in after;
  const { regs, eflags } = faults ? before : after;
  return {
    fault: faults ? 'divide' : undefined,
    regs,
    eip: faults ? CODE : after.eip,
    eflags: eflags & flagMask,
    memory: (after.memory ?? before.memory ?? blank).toLowerCase(),
  };
}

function outcome({ cpu, memory }, vector, execute) {
  const { code, before, flagMask } = vector;
  memory.write(CODE, bytesOf(code));
  memory.write(DATA, bytesOf(before.memory ?? blank));
  cpu.regs.set(before.regs);
  cpu.eflags = before.eflags;
  cpu.eip = CODE;
  const exit = execute(cpu, vector);
  return {
    fault: exit === 'fault' ? cpu.fault.kind : undefined,
    regs: [...cpu.regs],
    eip: cpu.eip,
    eflags: cpu.eflags & flagMask,
    memory: Buffer.from(memory.read(DATA, DATA_LENGTH)).toString('hex'),
  };
}

/** Runs the instruction as a region: a trap follows it, and a jump back finds the deadline past. */
function runAsRegion(cpu, { code, after }) {
  const next = CODE + code.length / 2;
  const end = after.eip ?? next;
  if (end >= CODE && end < next) cpu.setTrapRange(next, next + 1);
  else cpu.setTrapRange(end, end + 1);
  cpu.deadline = 0;
  return cpu.run();
}

describe(`${vectors.length} instructions recorded on a real processor`, () => {
  test.each([
    ['stepped', (cpu) => cpu.step()],
    ['run', runAsRegion],
  ])('give the same results when %s', (_, execute) => {
    const machine = rig('', {}, 4 * MEGABYTE);
    const wrong = vectors.flatMap((vector) => {
      const [got, wanted] = [outcome(machine, vector, execute), expected(vector)];
      const same = JSON.stringify(got) === JSON.stringify(wanted);
      return same ? [] : [{ text: vector.text, code: vector.code, got, wanted }];
    });
    expect(vectors.length).toBeGreaterThan(0);
    expect(wrong.length, JSON.stringify(wrong.slice(0, 5), null, 1)).toBe(0);
  });
});
