// I/O functions 03h to 0Dh. docs/scsi.md gives the meaning of their parameters.
import {
  CdbFlag,
  decodePartitions,
  encodePartitions,
  getBig,
  INITIATOR_DEFINED_PARTITIONS,
  ModePage,
  Opcode,
  PartitionPage,
  Position,
  PositionFlag,
  type Sense,
  SenseFlag,
  SenseKey,
  SpaceCode,
} from '../../adapters/scsi/protocol.ts';
import {
  Completion,
  IOFunction,
  TapeHandling,
  TapeLocation,
  TapeMotion,
  TapePartitioning,
} from '../../kernel/driver-api.ts';
import { ask, CommandFailure, demand, MOST_ATTEMPTS, selectModes } from './ask.ts';
import { cdb, type Command, type Data, inward, type Job, outward, type Reply } from './command.ts';
import { complainOf } from './completion-codes.ts';
import { senseModes } from './media.ts';
import type { RequestHandler, RequestHandlers, RequestWork } from './requests.ts';
import type { Unit } from './unit.ts';

const KILOBYTE = 1024;
const MOST_COUNT = 0x7f_ffff;
const MOST_PARTITIONS = 64;
const MISCOMPARE: Sense = { key: SenseKey.miscompare, additional: 0 };

/** The request asks for something that no command can say. */
class BadParameter extends Error {}

export const TAPE_REQUESTS: RequestHandlers = {
  [IOFunction.sequentialRead]: onTape(read),
  [IOFunction.sequentialWrite]: onTape(write),
  [IOFunction.resetEndOfMedia]: function* ({ unit }) {
    unit.tape = 'running';
    return Completion.noError;
  },
  [IOFunction.singleFileMarks]: marks(0, SpaceCode.fileMarks),
  [IOFunction.consecutiveFileMarks]: marks(0, SpaceCode.sequentialFileMarks),
  [IOFunction.singleSetMarks]: marks(CdbFlag.writeSetMarks, SpaceCode.setMarks),
  [IOFunction.consecutiveSetMarks]: marks(CdbFlag.writeSetMarks, SpaceCode.sequentialSetMarks),
  [IOFunction.spaceRelative]: operations(spacing(SpaceCode.blocks)),
  [IOFunction.locateAbsolute]: operations({
    [TapeLocation.report]: reporting(function* ({ unit }) {
      return (yield* readPosition(unit)).block;
    }),
    [TapeLocation.goTo]: moving(({ request }) => cdb(Opcode.locate, [3, request.Parameter2, 4])),
  }),
  [IOFunction.partitionOperations]: operations({
    [TapePartitioning.format]: partition,
    [TapePartitioning.select]: moving(({ request }) =>
      cdb(Opcode.locate, [1, CdbFlag.changePartition], [8, atMost(request.Parameter2, 0xff)]),
    ),
    [TapePartitioning.count]: reporting(function* ({ unit }) {
      return decodePartitions(yield* partitionPage(unit)).length;
    }),
    [TapePartitioning.size]: reporting(function* ({ unit, request }) {
      const sizes = decodePartitions(yield* partitionPage(unit));
      return Math.ceil(sizes[atMost(request.Parameter2, sizes.length - 1)] / KILOBYTE);
    }),
    [TapePartitioning.most]: reporting(function* ({ unit }) {
      return (yield* partitionPage(unit))[PartitionPage.mostAdditional] + 1;
    }),
  }),
  [IOFunction.physicalMediaOperations]: operations({
    [TapeHandling.erase]: function* (work) {
      yield* moving(() => cdb(Opcode.rewind))(work);
      return yield* moving(() => cdb(Opcode.erase, [1, CdbFlag.long]))(work);
    },
    [TapeHandling.rewind]: moving(() => cdb(Opcode.rewind)),
    [TapeHandling.goToEnd]: moving(() => cdb(Opcode.space, [1, SpaceCode.endOfData])),
  }),
};

export function* readPosition(
  unit: Unit,
): Job<{ partition: number; block: number; pastEarlyWarning: boolean }> {
  const command = { cdb: cdb(Opcode.readPosition), data: inward(Position.size) };
  const { bytes } = yield* demand(unit, command);
  return {
    partition: bytes[Position.partition],
    block: getBig(bytes, Position.firstBlock, 4),
    pastEarlyWarning: (bytes[Position.flags] & PositionFlag.earlyWarning) !== 0,
  };
}

function atMost(value: number, most: number): number {
  if (value > most) throw new BadParameter();
  return value;
}

/** After a failure that leaves a gap in the data or the position in doubt, the tape is halted. */
function onTape(handler: RequestHandler): RequestHandler {
  return function* (work) {
    try {
      return yield* handler(work);
    } catch (error) {
      if (error instanceof BadParameter) return Completion.nonMediaError;
      if (error instanceof CommandFailure && halts(error.reply)) work.unit.tape = 'halted';
      throw error;
    }
  };
}

function halts({ sense }: Reply): boolean {
  const { mediumError, miscompare, hardwareError, volumeOverflow } = SenseKey;
  const grave: number[] = [mediumError, miscompare, hardwareError, volumeOverflow];
  return !sense || grave.includes(sense.key);
}

function operations(handlers: RequestHandlers): RequestHandler {
  return onTape(function* (work) {
    const handler = handlers[work.request.Parameter1];
    return handler ? yield* handler(work) : Completion.notSupportedByDevice;
  });
}

function reporting(find: (work: RequestWork) => Job): RequestHandler {
  return function* (work) {
    work.request.Parameter2 = yield* find(work);
    return Completion.noError;
  };
}

function moving(commandFor: (work: RequestWork) => Uint8Array): RequestHandler {
  return function* (work) {
    const command = { cdb: commandFor(work) };
    work.unit.tape = 'running';
    yield* demand(work.unit, command);
    return Completion.noError;
  };
}

/** Sends a command that counts, and leaves in Parameter2 how much of the count was done. */
function* counting({ unit, request }: RequestWork, command: Uint8Array): Job<Reply> {
  const count = atMost(request.Parameter2, MOST_COUNT);
  request.Parameter2 = 0;
  const reply = yield* ask(unit, { cdb: command, once: true });
  request.Parameter2 = reply.sense ? count - (reply.sense.information ?? count) : count;
  return reply;
}

function spacing(code: number): RequestHandlers {
  const space = (sign: number): RequestHandler =>
    function* (work) {
      work.unit.tape = 'running';
      const command = cdb(Opcode.space, [1, code], [2, sign * work.request.Parameter2, 3]);
      const reply = yield* counting(work, command);
      if (reply.sense) throw new CommandFailure(reply);
      return Completion.noError;
    };
  return { [TapeMotion.forward]: space(1), [TapeMotion.backward]: space(-1) };
}

function marks(flags: number, spaceCode: number): RequestHandler {
  return operations({
    ...spacing(spaceCode),
    [TapeMotion.write]: function* (work) {
      const command = cdb(Opcode.writeFilemarks, [1, flags], [2, work.request.Parameter2, 3]);
      return written(work.unit, yield* counting(work, command));
    },
  });
}

/** The code for a write of records or marks. */
function written(unit: Unit, reply: Reply): number {
  const { sense } = reply;
  if (!sense) return Completion.noError;
  if (sense.key === SenseKey.noSense) return Completion.earlyWarning;
  complainOf(unit, sense, 'the tape');
  throw new CommandFailure(reply);
}

function records(unit: Unit, opcode: number, data: Data): Command {
  const { recordBytes } = unit;
  if (recordBytes && data.length % recordBytes) throw new BadParameter();
  const count = recordBytes ? data.length / recordBytes : data.length;
  return { cdb: cdb(opcode, [1, recordBytes && CdbFlag.fixed], [2, count, 3]), data, once: true };
}

function* read({ unit, request }: RequestWork): Job {
  const room = Math.min(request.Parameter2, unit.mostBytes);
  request.Parameter2 = 0;
  if (unit.tape === 'halted') return Completion.abortPriorState;
  const reply = yield* ask(unit, records(unit, Opcode.read6, inward(room, request.Parameter3)));
  request.Parameter2 = reply.transferred;
  const { sense } = reply;
  if (!sense) return Completion.noError;
  complainOf(unit, sense, 'the tape');
  const { flags = 0, information = 0 } = sense;
  if (flags & SenseFlag.incorrectLength) {
    if (unit.recordBytes) return Completion.nonMediaError;
    request.Parameter2 = room - information;
    if (information < 0) return Completion.nonMediaError;
    if (sense.key === SenseKey.noSense) return Completion.noError;
  }
  if (sense.key !== SenseKey.recoveredError) throw new CommandFailure(reply);
  const isNearEnd = flags & SenseFlag.endOfMedium;
  return isNearEnd ? Completion.earlyWarningCorrected : Completion.correctedMediaError;
}

function* write(work: RequestWork): Job {
  const { unit, request } = work;
  const length = request.Parameter2;
  request.Parameter2 = 0;
  if (unit.tape === 'halted') return Completion.abortPriorState;
  if (unit.tape === 'warned') return Completion.earlyWarningNonFatal;
  const data = outward(atMost(length, unit.mostBytes), request.Parameter3);
  for (let attempt = 1; attempt <= MOST_ATTEMPTS; attempt++) {
    const reply = yield* ask(unit, records(unit, Opcode.write6, data));
    const code = written(unit, reply);
    if (unit.verifies && length > 0 && !(yield* readsBack(work, length))) continue;
    request.Parameter2 = length;
    if (code === Completion.earlyWarning) unit.tape = 'warned';
    if (attempt > 1) unit.complain('warning', 'media failure', 'had to rewrite a record');
    return attempt > 1 ? code | Completion.correctedMediaError : code;
  }
  complainOf(unit, MISCOMPARE, 'a record of the tape');
  throw new CommandFailure({ sense: MISCOMPARE, transferred: 0, bytes: new Uint8Array() });
}

/** Reads what was just written. If it differs, the tape is left in front of it. */
function* readsBack({ unit, request, memory }: RequestWork, length: number): Job<boolean> {
  const count = unit.recordBytes ? length / unit.recordBytes : 1;
  const back = { cdb: cdb(Opcode.space, [1, SpaceCode.blocks], [2, -count, 3]), once: true };
  yield* demand(unit, back);
  const { bytes } = yield* demand(unit, records(unit, Opcode.read6, inward(length)));
  if (Buffer.compare(bytes, memory.read(request.Parameter3, length)) === 0) return true;
  yield* demand(unit, back);
  return false;
}

function* partitionPage(unit: Unit): Job<Uint8Array> {
  yield* demand(unit, { cdb: cdb(Opcode.testUnitReady) });
  const page = (yield* senseModes(unit)).pages.get(ModePage.mediumPartition);
  if (!page) throw new BadParameter();
  return page;
}

function* partition({ unit, request, memory }: RequestWork): Job {
  if (request.Parameter2 === 0) throw new BadParameter();
  const sizes = Array.from(
    { length: atMost(request.Parameter2, MOST_PARTITIONS) - 1 },
    (_, index) => memory.readU32(request.Parameter3 + 4 * index) * KILOBYTE,
  );
  const page = encodePartitions([...sizes, 0]);
  page[PartitionPage.flags] |= INITIATOR_DEFINED_PARTITIONS;
  yield* demand(unit, selectModes({ page }));
  unit.tape = 'running';
  return Completion.noError;
}
