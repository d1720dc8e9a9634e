// I/O functions 00h to 02h and 0Eh: Parameter1 sectors, from sector Parameter2, at Parameter3.
import { CdbFlag, Opcode, type Sense, SenseKey } from '../../adapters/scsi/protocol.ts';
import { Completion, IOFunction, SECTOR_BYTES } from '../../kernel/driver-api.ts';
import { ask, CommandFailure, MOST_ATTEMPTS } from './ask.ts';
import { cdb, type Command, inward, type Job, outward, type Reply } from './command.ts';
import { complainOf } from './completion-codes.ts';
import type { RequestHandlers, RequestWork } from './requests.ts';
import type { Unit } from './unit.ts';

const reading = { [IOFunction.randomRead]: read };
const writing = { ...reading, [IOFunction.randomWrite]: write };
const writingOnce = { ...writing, [IOFunction.randomWriteOnce]: writeOnce };
const refusing = { [IOFunction.randomWrite]: writeProtected };

export const BLOCK_REQUESTS = {
  disk: writing,
  cdrom: { ...reading, ...refusing },
  worm: writingOnce,
  mo: { ...writingOnce, [IOFunction.randomErase]: erase },
} satisfies Record<string, RequestHandlers>;

function blocks(opcode: number, first: number, count: number, flags = 0): Uint8Array {
  return cdb(opcode, [1, flags], [2, first, 4], [7, count, 2]);
}

function sectorsPerBlock(unit: Unit): number {
  return (unit.media?.blockBytes ?? SECTOR_BYTES) / SECTOR_BYTES;
}

/** Returns the reply of a command that worked, at once or after correction. */
function settle(unit: Unit, reply: Reply): Reply {
  if (!reply.sense) return reply;
  complainOf(unit, reply.sense, placeOf(unit, reply.sense));
  if (reply.sense.key === SenseKey.recoveredError) return reply;
  throw new CommandFailure(reply);
}

function placeOf(unit: Unit, { information = 0 }: Sense): string {
  return `sector ${(information >>> 0) * sectorsPerBlock(unit)}`;
}

/** Whole blocks go straight to the buffer. A part of one is read aside and copied. */
function* read({ unit, request, memory }: RequestWork): Job {
  const perBlock = sectorsPerBlock(unit);
  const end = request.Parameter2 + request.Parameter1;
  let code: number = Completion.noError;
  for (let sector = request.Parameter2, address = request.Parameter3; sector < end;) {
    const skipped = sector % perBlock;
    const whole = skipped ? 0 : Math.floor((end - sector) / perBlock);
    const count = whole ? whole * perBlock : Math.min(perBlock - skipped, end - sector);
    const command = {
      cdb: blocks(Opcode.read10, (sector - skipped) / perBlock, whole || 1),
      data: whole ? inward(count * SECTOR_BYTES, address) : inward(perBlock * SECTOR_BYTES),
    };
    const { bytes, sense } = settle(unit, yield* ask(unit, command));
    if (!whole) {
      memory.write(
        address,
        bytes.subarray(skipped * SECTOR_BYTES, (skipped + count) * SECTOR_BYTES),
      );
    }
    if (sense) code = Completion.correctedMediaError;
    sector += count;
    address += count * SECTOR_BYTES;
  }
  return code;
}

/** The drive verifies, in the same command, so that no other write can come between. */
function* write({ unit, request }: RequestWork): Job {
  const [first, count] = [request.Parameter2, request.Parameter1];
  const command: Command = {
    cdb: unit.verifies
      ? blocks(Opcode.writeAndVerify, first, count, CdbFlag.byteCheck)
      : blocks(Opcode.write10, first, count),
    data: outward(count * SECTOR_BYTES, request.Parameter3),
  };
  for (let attempt = 1; ; attempt++) {
    const reply = yield* ask(unit, command);
    if (reply.sense?.key === SenseKey.blankCheck) return Completion.mediaPreviouslyWritten;
    const mayRewrite = unit.type !== 'worm' && attempt < MOST_ATTEMPTS;
    if (reply.sense?.key === SenseKey.miscompare && mayRewrite) continue;
    const corrected = settle(unit, reply).sense !== undefined;
    if (attempt > 1) unit.complain('warning', 'media failure', `had to rewrite sector ${first}`);
    return corrected || attempt > 1 ? Completion.correctedMediaError : Completion.noError;
  }
}

function* writeOnce(work: RequestWork): Job {
  const { unit, request } = work;
  const check = blocks(Opcode.verify, request.Parameter2, request.Parameter1, CdbFlag.blankVerify);
  const reply = yield* ask(unit, { cdb: check });
  if (reply.sense?.key === SenseKey.blankCheck) return Completion.mediaPreviouslyWritten;
  settle(unit, reply);
  return yield* write(work);
}

function* erase({ unit, request }: RequestWork): Job {
  const command = { cdb: blocks(Opcode.erase10, request.Parameter2, request.Parameter1) };
  settle(unit, yield* ask(unit, command));
  return Completion.noError;
}

function* writeProtected(): Job {
  return Completion.mediaWriteProtected;
}
