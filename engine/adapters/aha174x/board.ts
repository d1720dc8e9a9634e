// The Adaptec AHA-174x's registers in enhanced mode. protocol.ts names its specification.
import type { Adapter, Slot } from '../../pc/adapter.ts';
import { MICROSECOND, MILLISECOND, type Timer } from '../../pc/clock.ts';
import type { AdapterConfig } from '../../pc/config.ts';
import type { Drive } from '../../pc/drive.ts';
import { BusMaster } from '../scsi/bus-master.ts';
import { ScsiBus } from '../scsi/bus.ts';
import { HOST_ID } from '../scsi/protocol.ts';
import { EcbRunner, type Report } from './ecb-runner.ts';
import {
  Attention,
  BOARD_ENABLED,
  BoardStatus,
  Control,
  ENHANCED_MODE,
  FIRST_IRQ,
  HOST_READY,
  HostStatus,
  ID_MASK,
  Immediate,
  InterruptDefinition,
  InterruptStatus,
  MAILBOX_BYTES,
  PORT_COUNT,
  Register,
  RESET_BUS_AT_POWER_ON,
} from './protocol.ts';

const ATTENTION_TIME = 2 * MICROSECOND;
const RESET_TIME = 2 * MILLISECOND;
/** A host that never clears its interrupt loses any beyond these. */
const MOST_WAITING_REPORTS = 4096;

export class Aha174x implements Adapter {
  private readonly bus: ScsiBus;
  private readonly runner: EcbRunner;
  /** Each register as it reads. */
  private readonly registers = Buffer.alloc(PORT_COUNT);
  private reports: Report[] = [];
  private interruptIsLost = false;
  private timer: Timer | undefined;

  constructor(
    config: AdapterConfig,
    private readonly slot: Slot,
  ) {
    this.bus = new ScsiBus(slot.clock);
    this.runner = new EcbRunner(new BusMaster(slot.memory, 2 ** 32), this.bus, (report) =>
      this.report(report),
    );
    const { registers } = this;
    registers[Register.boardControl] = BOARD_ENABLED;
    registers[Register.portAddress] = ENHANCED_MODE;
    registers[Register.interruptDefinition] = InterruptDefinition.enable | (config.irq - FIRST_IRQ);
    registers[Register.scsiDefinition] = RESET_BUS_AT_POWER_ON | HOST_ID;
    registers[Register.status] = BoardStatus.mailboxOutEmpty;
    // The system board answers for the id, which comes first.
    const first = Register.boardControl;
    slot.ports.claim(config.port + first, PORT_COUNT - first, config.name, {
      read: (offset) => registers[first + offset],
      write: (offset, value) => this.write(first + offset, value),
    });
  }

  attach(drive: Drive): void {
    this.bus.attach(drive);
  }

  detach(drive: Drive): void {
    this.bus.detach(drive);
  }

  private write(register: number, value: number): void {
    if (register === Register.attention) this.attention(value);
    else if (register === Register.control) this.control(value);
    else if (register === Register.interruptDefinition) {
      this.set(register, InterruptDefinition.enable, value & InterruptDefinition.enable);
      this.driveLine();
    } else if (register >= Register.mailboxOut && register < Register.mailboxOut + MAILBOX_BYTES) {
      this.registers[register] = value;
      this.set(Register.status, BoardStatus.mailboxOutEmpty, false);
    }
  }

  private set(register: number, bits: number, on: boolean | number): void {
    if (on) this.registers[register] |= bits;
    else this.registers[register] &= ~bits;
  }

  private shows(bit: number): boolean {
    return (this.registers[Register.status] & bit) !== 0;
  }

  private busyFor(time: number, then: () => void): void {
    this.slot.clock.cancel(this.timer);
    this.set(Register.status, BoardStatus.busy, true);
    this.timer = this.slot.clock.after(time, () => {
      if (this.bus.hung) return;
      this.set(Register.status, BoardStatus.busy, false);
      this.set(Register.status, BoardStatus.mailboxOutEmpty, true);
      then();
    });
  }

  /** A busy board does not hear it. */
  private attention(value: number): void {
    if (this.shows(BoardStatus.busy)) return;
    this.registers[Register.attention] = value;
    const mailbox = this.registers.readUInt32LE(Register.mailboxOut);
    const [code, id] = [value & ~ID_MASK, value & ID_MASK];
    this.busyFor(ATTENTION_TIME, () => {
      if (code === Attention.startEcb) this.runner.start(id, mailbox);
      else if (code === Attention.abortEcb) this.runner.abort(id, mailbox);
      else if (code === Attention.immediate) this.immediate(id, mailbox);
      else this.answerImmediate(id, HostStatus.invalidOpcode);
    });
  }

  private immediate(id: number, command: number): void {
    const opcode = command & Immediate.opcodeMask;
    if (id > HOST_ID) this.answerImmediate(id, HostStatus.targetNotAssigned);
    else if (opcode === Immediate.reset) this.answerImmediate(id, this.resetByCommand(id, command));
    else if (opcode !== Immediate.resume) this.answerImmediate(id, HostStatus.invalidOpcode);
    else if (!(command & Immediate.noInterrupt)) this.answerImmediate(id, HostStatus.ok);
  }

  private resetByCommand(id: number, command: number): number {
    this.reports = this.reports.filter((report) => id !== HOST_ID && report.id !== id);
    if (id === HOST_ID) {
      if (command & Immediate.spareBus) this.bus.restart();
      else this.bus.reset();
      return HostStatus.ok;
    }
    this.bus.forget(id);
    if (command & Immediate.spareDevice) return HostStatus.ok;
    const target = this.bus.target(id);
    target?.reset();
    return target ? HostStatus.ok : HostStatus.selectionTimeout;
  }

  private answerImmediate(id: number, hostStatus: number): void {
    const { immediateCompleted, immediateFailed } = InterruptStatus;
    const code = hostStatus === HostStatus.ok ? immediateCompleted : immediateFailed;
    this.report({ code, id, mailbox: hostStatus });
  }

  private control(bits: number): void {
    if (bits & Control.hardReset) {
      this.reports = [];
      this.bus.reset();
      this.registers.fill(0, Register.mailboxOut);
      this.busyFor(RESET_TIME, () => undefined);
    }
    if (bits & Control.setHostReady) this.set(Register.status2, HOST_READY, true);
    if (bits & Control.clearInterrupt)
      this.set(Register.status, BoardStatus.interruptPending, false);
    this.driveLine();
    this.showNextReport();
  }

  private report(report: Report): void {
    if (this.reports.length < MOST_WAITING_REPORTS) this.reports.push(report);
    this.showNextReport();
  }

  private showNextReport(): void {
    const report = this.shows(BoardStatus.interruptPending) ? undefined : this.reports.shift();
    if (!report) return;
    this.registers[Register.interruptStatus] = report.code | report.id;
    this.registers.writeUInt32LE(report.mailbox, Register.mailboxIn);
    this.set(Register.status2, HOST_READY, false);
    this.set(Register.status, BoardStatus.interruptPending, true);
    this.interruptIsLost = report.losesInterrupt === true;
    this.driveLine();
    if (this.interruptIsLost) this.slot.irq.glitch();
  }

  private driveLine(): void {
    const enabled = this.registers[Register.interruptDefinition] & InterruptDefinition.enable;
    if (enabled && this.shows(BoardStatus.interruptPending) && !this.interruptIsLost) {
      this.slot.irq.raise();
    } else {
      this.slot.irq.lower();
    }
  }
}
