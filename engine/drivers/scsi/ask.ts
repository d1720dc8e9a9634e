// Sending one command, with all the retries that it deserves.
import {
  Additional,
  BlockDescriptor,
  CdbFlag,
  Mechanism,
  ModeHeader,
  Opcode,
  putBig,
  SenseKey,
} from '../../adapters/scsi/protocol.ts';
import { cdb, type Command, type Job, type Reply, sending } from './command.ts';
import type { Unit } from './unit.ts';

export const MOST_ATTEMPTS = 3;
/** Unit attentions and other devices' resets are no fault of a command, but must end some time. */
const MOST_SENDINGS = 16;

/** Ends a job. Whoever runs the job turns the reply into a completion code. */
export class CommandFailure extends Error {
  constructor(readonly reply: Reply) {
    super('a SCSI command failed');
  }
}

/** A command that must succeed. */
export function* demand(unit: Unit, command: Command): Job<Reply> {
  const reply = yield* ask(unit, command);
  if (reply.sense && reply.sense.key !== SenseKey.recoveredError) throw new CommandFailure(reply);
  return reply;
}

/** A command whose sense data the caller judges. It throws if the target gives no status. */
export function* ask(unit: Unit, command: Command): Job<Reply> {
  let attempts = 0;
  for (let sendings = 1; ; sendings++) {
    // A setting is judged as its command: it may be the one to hear that the medium has changed.
    const setting = command.lun ? undefined : unit.lostSettings.at(0);
    const reply = yield setting ?? command;
    const verdict = judge(unit, command, reply);
    if (verdict === 'answered') {
      if (!setting) return reply;
      unit.lostSettings.shift();
      continue;
    }
    if (verdict === 'failed') attempts++;
    if (verdict === 'hopeless' || attempts === MOST_ATTEMPTS || sendings >= MOST_SENDINGS) {
      giveUp(unit, reply, verdict);
      throw new CommandFailure(reply);
    }
    if (reply.sense?.additional === Additional.powerOnOrReset && !command.lun) {
      unit.lostSettings = settingsOf(unit);
    }
  }
}

type Verdict = 'answered' | 'again' | 'failed' | 'hopeless';

function judge(unit: Unit, command: Command, { trouble, sense }: Reply): Verdict {
  if (trouble === 'withdrawn' || (trouble && trouble !== 'unanswered' && command.once)) {
    return 'hopeless';
  }
  if (trouble) return trouble === 'reset' ? 'again' : 'failed';
  if (sense?.additional === Additional.internalTargetFailure) return 'failed';
  if (sense?.additional === Additional.mediumNotPresent && !command.lun) unit.loseMedia();
  if (sense?.key !== SenseKey.unitAttention) return 'answered';
  if (sense.additional !== Additional.mediumMayHaveChanged) return 'again';
  // Only a command that was meant for no medium in particular may go on to the new one.
  const wasForOldMedium = unit.media !== undefined && command.cdb[0] !== Opcode.testUnitReady;
  unit.loseMedia();
  return wasForOldMedium ? 'hopeless' : 'again';
}

function giveUp(unit: Unit, { trouble }: Reply, verdict: Verdict): void {
  if (verdict === 'hopeless') return;
  if (trouble === 'timeout') unit.fail('has failed: resetting the adapter did not help');
  else if (trouble === 'adapter') unit.fail('has failed: the adapter rejects its commands');
  else unit.fail('has failed: the drive does not answer');
}

function settingsOf({ locked, recordBytes }: Unit): Command[] {
  return [
    ...(locked ? [lockCommand(true)] : []),
    ...(recordBytes ? [selectModes(recordLength(recordBytes))] : []),
  ];
}

export function lockCommand(locked: boolean): Command {
  return { cdb: cdb(Opcode.preventAllowRemoval, [4, locked ? Mechanism.prevent : 0]) };
}

export function recordLength(bytes: number): { descriptor: Uint8Array } {
  const descriptor = new Uint8Array(BlockDescriptor.size);
  putBig(descriptor, BlockDescriptor.blockLength, 3, bytes);
  return { descriptor };
}

export function selectModes(parts: { descriptor?: Uint8Array; page?: Uint8Array }): Command {
  const { descriptor = [], page = [] } = parts;
  const list = Uint8Array.of(...new Uint8Array(ModeHeader.size), ...descriptor, ...page);
  list[ModeHeader.descriptorLength] = descriptor.length;
  return {
    cdb: cdb(Opcode.modeSelect, [1, CdbFlag.pageFormat], [4, list.length]),
    data: sending(list),
  };
}
