import {
  Attention,
  BoardStatus,
  Control,
  Ecb,
  EcbCommand,
  Flag1,
  Flag2,
  HostStatus,
  InterruptDefinition,
  MAILBOX_BYTES,
  Register,
  StatusBlock,
  StatusFlag,
} from '../../adapters/aha174x/protocol.ts';
import { decodeSense, SENSE_BYTES } from '../../adapters/scsi/protocol.ts';
import type { GuestMemory, Os } from '../../kernel/driver-api.ts';
import { type Board, COMMAND_BLOCKS, type Order, type Result, soon } from '../scsi/board.ts';
import type { Workspace } from '../scsi/workspace.ts';

/** Each command has an ECB, a status block and room for sense data. */
const Block = { status: Ecb.size, sense: Ecb.size + StatusBlock.size, size: 0x80 } as const;
export const CONTROL_BYTES = COMMAND_BLOCKS * Block.size;

const viewOf = (bytes: Uint8Array): Buffer =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export class Aha1740Board implements Board {
  /** `port` is zC80h of the board's slot. */
  constructor(
    private readonly ports: Os['ports'],
    private readonly memory: GuestMemory,
    private readonly port: number,
    private readonly workspace: Workspace,
  ) {}

  get interruptPending(): boolean {
    return (this.read(Register.status) & BoardStatus.interruptPending) !== 0;
  }

  reaches(): boolean {
    return true;
  }

  beginReset(): void {
    this.write(Register.control, Control.hardReset);
    this.write(Register.control, 0);
  }

  finishReset(): boolean {
    if (!this.isReady()) return false;
    const definition = this.read(Register.interruptDefinition);
    this.write(Register.interruptDefinition, definition | InterruptDefinition.enable);
    this.write(Register.control, Control.setHostReady);
    return true;
  }

  send(block: number, { target, lun, cdb, direction, address, length }: Order): void {
    const start = this.workspace.physical(this.blockAt(block));
    const ecb = viewOf(this.memory.writable(this.blockAt(block), Block.size).fill(0));
    ecb.writeUInt16LE(EcbCommand.initiator, Ecb.command);
    ecb.writeUInt16LE(Flag1.autoSense | Flag1.suppressUnderrun, Ecb.flags1);
    ecb.writeUInt16LE(
      lun | Flag2.checkDirection | (direction === 'in' ? Flag2.dataIn : 0),
      Ecb.flags2,
    );
    ecb.writeUInt32LE(this.workspace.physical(address), Ecb.dataPointer);
    ecb.writeUInt32LE(length, Ecb.dataLength);
    ecb.writeUInt32LE(start + Block.status, Ecb.statusPointer);
    ecb.writeUInt32LE(start + Block.sense, Ecb.sensePointer);
    ecb[Ecb.senseLength] = SENSE_BYTES;
    ecb[Ecb.cdbLength] = cdb.length;
    ecb.set(cdb, Ecb.cdb);
    if (!soon(() => this.isReady())) return;
    this.ports.write(this.port + Register.mailboxOut, start, MAILBOX_BYTES);
    this.write(Register.attention, Attention.startEcb | target);
  }

  collect(): Result[] {
    const results: Result[] = [];
    while (this.interruptPending) {
      const ecb = this.ports.read(this.port + Register.mailboxIn, MAILBOX_BYTES);
      this.write(Register.control, Control.clearInterrupt | Control.setHostReady);
      const block = (ecb - this.workspace.physical(this.blockAt(0))) / Block.size;
      if (block >= 0 && block < COMMAND_BLOCKS) results.push(this.resultOf(block));
    }
    return results;
  }

  private resultOf(block: number): Result {
    const bytes = viewOf(this.memory.read(this.blockAt(block), Block.size));
    const flags = bytes.readUInt16LE(Block.status + StatusBlock.flags);
    const host = bytes[Block.status + StatusBlock.hostStatus];
    const residual = bytes.readUInt32LE(Block.status + StatusBlock.residual);
    if (flags & StatusFlag.done) return { block, residual };
    if (flags & StatusFlag.senseStored) {
      return { block, residual, sense: decodeSense(bytes.subarray(Block.sense)) };
    }
    const isGone = host === HostStatus.selectionTimeout || host === HostStatus.unexpectedBusFree;
    return { block, residual, trouble: isGone ? 'unanswered' : 'adapter' };
  }

  private isReady(): boolean {
    const { busy, mailboxOutEmpty } = BoardStatus;
    return (this.read(Register.status) & (busy | mailboxOutEmpty)) === mailboxOutEmpty;
  }

  private blockAt(block: number): number {
    return this.workspace.control + block * Block.size;
  }

  private read(register: number): number {
    return this.ports.read(this.port + register);
  }

  private write(register: number, value: number): void {
    this.ports.write(this.port + register, value);
  }
}
