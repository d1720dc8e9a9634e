// The driver's work as straight-line code. A job yields what it needs done, and the channel comes
// back to it from an interrupt or a timeout.
import { Command, ErrorBit, Identify, Status } from '../../adapters/ide/protocol.ts';
import {
  Completion,
  type GuestMemory,
  IOFunction,
  type IORequest,
  SECTOR_BYTES,
  succeeded,
} from '../../kernel/driver-api.ts';
import type { Order, Reply } from './cable.ts';
import { type Identity, readIdentity, type Unit } from './unit.ts';

const ATTEMPTS = 3;
const MEDIA_ERRORS =
  ErrorBit.uncorrectable | ErrorBit.badBlock | ErrorBit.idNotFound | ErrorBit.addressMarkNotFound;

/** An order for the drive, a warning for the operator, or the news that the drive has failed. */
export type Step = Order | { readonly warning: string } | { readonly failure: string };
/** A drive that timed out gives no reply, and its cable has been reset. */
export type Job<Result = number> = Generator<Step, Result, Reply | undefined>;

export interface Bench {
  readonly unit: Unit;
  readonly memory: GuestMemory;
  /** The card's own buffer, as large as the largest request. */
  readonly scratch: number;
}

/** Gives an order, again if need be, and returns a completion code. */
export function* perform(unit: Unit, order: Order): Job {
  let reply: Reply | undefined;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    reply = yield* inMultipleMode(unit, order);
    if (isAnswer(reply) && !(reply.status & Status.deviceFault)) break;
  }
  const code = isAnswer(reply) ? completionOf(reply, order) : Completion.deviceNotActive;
  if (code === Completion.deviceNotActive) {
    yield { failure: isAnswer(reply) ? 'refuses its commands' : 'does not answer' };
  }
  return code;
}

export function* transfer(
  bench: Bench,
  identity: Identity,
  request: IORequest,
  verify: boolean,
): Job {
  const {
    Function: ioFunction,
    Parameter1: count,
    Parameter2: sector,
    Parameter3: address,
  } = request;
  if (!bench.unit.active) return Completion.deviceNotActive;
  if (ioFunction > IOFunction.randomWrite) return Completion.notSupportedByDevice;
  if (count === 0 || count > identity.blockSectors || sector + count > identity.sectorCount) {
    return Completion.deviceParameterError;
  }
  const reading = (address: number): Job =>
    perform(bench.unit, {
      command: Command.readMultiple,
      sector,
      count,
      data: { direction: 'in', address },
    });
  if (ioFunction === IOFunction.randomRead) return yield* reading(address);

  const data = { direction: 'out', address } as const;
  const written = yield* perform(bench.unit, {
    command: Command.writeMultiple,
    sector,
    count,
    data,
  });
  if (!verify || !succeeded(written)) return written;
  const readBack = yield* reading(bench.scratch);
  const [wanted, found] = [address, bench.scratch].map((at) =>
    bench.memory.read(at, count * SECTOR_BYTES),
  );
  if (!succeeded(readBack) || Buffer.compare(wanted, found) === 0) return readBack;
  const wrong = Math.floor(wanted.findIndex((byte, at) => byte !== found[at]) / SECTOR_BYTES);
  yield { warning: `failed read-after-write verification at sector ${sector + wrong}` };
  return Completion.mediaError;
}

/** Finds out what is in a unit's place, if anything. */
export function* identify({ unit, memory, scratch }: Bench): Job<Identity | undefined> {
  const data = { direction: 'in', address: scratch } as const;
  const reply = yield* insist({ command: Command.identify, count: 1, data });
  if (!reply || !(reply.status & Status.dataRequest)) return undefined;
  const sector = memory.read(scratch, SECTOR_BYTES).slice();
  if (unit.active && unit.multipleIsSet && sector[Identify.currentMultiple * 2] === 0) {
    // Only a new drive would have forgotten, and it may look just like the old one.
    yield { failure: 'has been exchanged' };
  }
  const media = yield* insist({ command: Command.getMediaStatus });
  return readIdentity(sector, ((media?.error ?? 0) & ErrorBit.writeProtected) !== 0);
}

function* insist(order: Order): Job<Reply | undefined> {
  let reply: Reply | undefined;
  for (let attempt = 0; !reply && attempt < ATTEMPTS; attempt++) reply = yield order;
  return reply;
}

function* inMultipleMode(unit: Unit, order: Order): Job<Reply | undefined> {
  if (!unit.multipleIsSet) {
    const reply = yield { command: Command.setMultiple, count: unit.disk?.identity.blockSectors };
    if (!isAnswer(reply) || reply.status & Status.error) return reply;
    unit.multipleIsSet = true;
  }
  return yield order;
}

function isAnswer(reply: Reply | undefined): reply is Reply {
  return reply !== undefined && reply.status !== 0;
}

function completionOf({ status, error }: Reply, { data }: Order): number {
  if (status & Status.deviceFault) return Completion.deviceFault;
  if (!(status & Status.error)) {
    return status & Status.corrected ? Completion.correctedMediaError : Completion.noError;
  }
  if (data?.direction === 'out' && error & ErrorBit.writeProtected)
    return Completion.mediaWriteProtected;
  return error & MEDIA_ERRORS ? Completion.mediaError : Completion.deviceNotActive;
}
