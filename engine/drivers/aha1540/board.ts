import {
  AdapterCommand,
  ADDRESS_BYTES,
  ADDRESS_LIMIT,
  BoardStatus,
  Ccb,
  CcbAddress,
  CcbOpcode,
  Control,
  HostStatus,
  Interrupt,
  Mailbox,
  MailboxIn,
  MailboxOut,
  Register,
} from '../../adapters/aha154x/protocol.ts';
import { decodeSense, getBig, putBig, SENSE_BYTES, Status } from '../../adapters/scsi/protocol.ts';
import type { GuestMemory, Os } from '../../kernel/driver-api.ts';
import { type Board, COMMAND_BLOCKS, type Order, type Result, soon } from '../scsi/board.ts';
import type { Workspace } from '../scsi/workspace.ts';

const CCB_BYTES = 64;
const MAILBOXES_BYTES = 2 * COMMAND_BLOCKS * Mailbox.size;
/** The mailboxes, and after them the command control blocks. */
export const CONTROL_BYTES = MAILBOXES_BYTES + COMMAND_BLOCKS * CCB_BYTES;

/** Runs an adapter command. Its answer is undefined if the board does not take it. */
export function adapterCommand(
  ports: Os['ports'],
  port: number,
  bytes: readonly number[],
  answerBytes = 0,
): number[] | undefined {
  const shows = (bit: number): boolean => (ports.read(port + Register.status) & bit) !== 0;
  for (const byte of bytes) {
    if (!soon(() => !shows(BoardStatus.commandOutFull))) return undefined;
    ports.write(port + Register.commandOut, byte);
  }
  const answer: number[] = [];
  while (answer.length < answerBytes && soon(() => shows(BoardStatus.dataInFull))) {
    answer.push(ports.read(port + Register.dataIn));
  }
  const ended = soon(
    () => (ports.read(port + Register.interrupts) & Interrupt.commandComplete) !== 0,
  );
  const isValid = ended && !shows(BoardStatus.invalidCommand) && answer.length === answerBytes;
  ports.write(port + Register.control, Control.interruptReset);
  return isValid ? answer : undefined;
}

export function hasPassedSelfTest(ports: Os['ports'], port: number): boolean {
  const fresh = BoardStatus.initializationRequired | BoardStatus.idle;
  return ports.read(port + Register.status) === fresh;
}

export class Aha1540Board implements Board {
  private nextOut = 0;
  private nextIn = 0;

  constructor(
    private readonly ports: Os['ports'],
    private readonly memory: GuestMemory,
    private readonly port: number,
    private readonly workspace: Workspace,
  ) {}

  get interruptPending(): boolean {
    return (this.ports.read(this.port + Register.interrupts) & Interrupt.any) !== 0;
  }

  reaches(address: number, length: number): boolean {
    return this.workspace.physical(address) + length <= ADDRESS_LIMIT;
  }

  beginReset(): void {
    this.ports.write(this.port + Register.control, Control.hardReset);
  }

  finishReset(): boolean {
    if (!hasPassedSelfTest(this.ports, this.port)) return false;
    this.memory.writable(this.workspace.control, MAILBOXES_BYTES).fill(0);
    this.nextOut = this.nextIn = 0;
    const address = this.pointerTo(this.workspace.control);
    const command = [AdapterCommand.initializeMailboxes, COMMAND_BLOCKS, ...address];
    return adapterCommand(this.ports, this.port, command) !== undefined;
  }

  send(block: number, { target, lun, cdb, direction, address, length }: Order): void {
    const ccb = this.memory.writable(this.ccbAt(block), CCB_BYTES).fill(0);
    const way = direction === 'in' ? CcbAddress.dataIn : CcbAddress.dataOut;
    ccb[Ccb.opcode] = CcbOpcode.initiatorWithResidual;
    ccb[Ccb.address] = (target << CcbAddress.targetShift) | way | lun;
    ccb[Ccb.cdbLength] = cdb.length;
    ccb[Ccb.senseLength] = SENSE_BYTES;
    putBig(ccb, Ccb.dataLength, ADDRESS_BYTES, length);
    ccb.set(this.pointerTo(address), Ccb.dataPointer);
    ccb.set(cdb, Ccb.cdb);
    const mailbox = Uint8Array.of(MailboxOut.start, ...this.pointerTo(this.ccbAt(block)));
    this.memory.write(this.mailboxAt(this.nextOut), mailbox);
    this.nextOut = (this.nextOut + 1) % COMMAND_BLOCKS;
    this.ports.write(this.port + Register.commandOut, AdapterCommand.startScsi);
  }

  /** The interrupt is cleared first, so that a reply which comes meanwhile raises another. */
  collect(): Result[] {
    this.ports.write(this.port + Register.control, Control.interruptReset);
    const results: Result[] = [];
    for (; ; this.nextIn = (this.nextIn + 1) % COMMAND_BLOCKS) {
      const address = this.mailboxAt(COMMAND_BLOCKS + this.nextIn);
      const mailbox = this.memory.read(address, Mailbox.size);
      if (mailbox[Mailbox.code] === MailboxIn.free) return results;
      const ccb = getBig(mailbox, Mailbox.ccb, ADDRESS_BYTES);
      results.push(this.resultOf((ccb - this.workspace.physical(this.ccbAt(0))) / CCB_BYTES));
      this.memory.writeU8(address + Mailbox.code, MailboxIn.free);
    }
  }

  private resultOf(block: number): Result {
    const ccb = this.memory.read(this.ccbAt(block), CCB_BYTES);
    const [host, status] = [ccb[Ccb.hostStatus], ccb[Ccb.targetStatus]];
    const residual = getBig(ccb, Ccb.dataLength, ADDRESS_BYTES);
    if (host === HostStatus.selectionTimeout || host === HostStatus.unexpectedBusFree) {
      return { block, residual, trouble: 'unanswered' };
    }
    // The board reports too little data as it does too much.
    const isSound = host === HostStatus.ok || (host === HostStatus.dataOverrun && residual > 0);
    if (!isSound) return { block, residual, trouble: 'adapter' };
    if (status === Status.good) return { block, residual };
    return { block, residual, sense: decodeSense(ccb.subarray(Ccb.cdb + ccb[Ccb.cdbLength])) };
  }

  private pointerTo(address: number): Uint8Array {
    const bytes = new Uint8Array(ADDRESS_BYTES);
    putBig(bytes, 0, ADDRESS_BYTES, this.workspace.physical(address));
    return bytes;
  }

  private mailboxAt(index: number): number {
    return this.workspace.control + index * Mailbox.size;
  }

  private ccbAt(block: number): number {
    return this.workspace.control + MAILBOXES_BYTES + block * CCB_BYTES;
  }
}
