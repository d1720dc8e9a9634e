// What every SCSI-2 device does alike: clauses 7 and 8.
import type { Drive } from '../../pc/drive.ts';
import { CheckCondition, illegalRequest, transferFailed } from './check-condition.ts';
import type { DataPhase } from './data-phase.ts';
import { type Modes, selectModes, senseModes } from './mode-parameters.ts';
import {
  Additional,
  CdbFlag,
  cdbLength,
  encodeSense,
  Inquiry,
  Opcode,
  REMOVABLE_MEDIUM,
  type Sense,
  SenseKey,
  Status,
} from './protocol.ts';

export type Handlers = Partial<Record<number, (cdb: Uint8Array, data: DataPhase) => void>>;

export interface Identity {
  readonly type: number;
  readonly removable: boolean;
  readonly product: string;
}

const NO_SENSE: Sense = { key: SenseKey.noSense, additional: Additional.none };
const SCSI_2 = 2;
const LINK = 0x01;
/** Asked for no sense data at all, a device gives this much, as in SCSI-1. */
const LEAST_SENSE_BYTES = 4;

export function sendInquiryData(identity: Identity, cdb: Uint8Array, data: DataPhase): void {
  data.send(inquiryData(identity).subarray(0, cdb[4]));
}

export function inquiryData({ type, removable, product }: Identity, vendor = 'PROVO'): Uint8Array {
  const bytes = Buffer.alloc(Inquiry.size, ' ').fill(0, 0, Inquiry.vendor);
  bytes[Inquiry.type] = type;
  bytes[Inquiry.modifier] = removable ? REMOVABLE_MEDIUM : 0;
  bytes[Inquiry.version] = SCSI_2;
  bytes[Inquiry.format] = SCSI_2;
  bytes[Inquiry.additionalLength] = Inquiry.size - Inquiry.additionalLength - 1;
  bytes.write(vendor, Inquiry.vendor, 'latin1');
  bytes.write(product, Inquiry.product, 'latin1');
  bytes.write('1.0', Inquiry.revision, 'latin1');
  return bytes;
}

export abstract class LogicalUnit {
  protected abstract readonly handlers: Handlers;
  protected abstract readonly modes: Modes;
  private sense = NO_SENSE;
  private attentions: number[] = [Additional.powerOnOrReset];

  private readonly common: Handlers = {
    [Opcode.testUnitReady]: () => this.requireReady(),
    [Opcode.inquiry]: (cdb, data) => {
      if (cdb[1] & CdbFlag.vitalProductData || cdb[2] !== 0) throw illegalRequest();
      sendInquiryData(this.identity, cdb, data);
    },
    [Opcode.modeSense]: (cdb, data) => senseModes(this.modes, cdb, data),
    [Opcode.modeSelect]: (cdb, data) => selectModes(this.modes, cdb, data),
    // With one initiator there is nobody to keep out.
    [Opcode.reserve]: () => undefined,
    [Opcode.release]: () => undefined,
    [Opcode.sendDiagnostic]: () => undefined,
  };

  constructor(
    protected readonly drive: Drive,
    private readonly identity: Identity,
  ) {}

  /** Returns the command's status. */
  execute(cdb: Uint8Array, data: DataPhase): number {
    if (cdb[0] === Opcode.requestSense) {
      data.send(this.takeSense().subarray(0, cdb[4] || LEAST_SENSE_BYTES));
      return Status.good;
    }
    this.sense = NO_SENSE;
    try {
      this.dispatch(cdb, data);
      return Status.good;
    } catch (error) {
      if (!(error instanceof CheckCondition)) throw error;
      this.sense = error.sense;
      return Status.checkCondition;
    }
  }

  takeSense(): Uint8Array {
    const sense = this.sense === NO_SENSE ? (this.takeAttention()?.sense ?? NO_SENSE) : this.sense;
    this.sense = NO_SENSE;
    return encodeSense(sense);
  }

  reset(): void {
    this.sense = NO_SENSE;
    this.attentions = [...new Set([Additional.powerOnOrReset, ...this.attentions])];
  }

  /** A medium has come under the heads, or left them. */
  mediumChanged(): void {
    if (!this.drive.medium) return;
    this.attentions = [...new Set([...this.attentions, Additional.mediumMayHaveChanged])];
  }

  protected abstract requireReady(): void;

  protected requireWritable(): void {
    if (this.drive.writeProtected) throw transferFailed('write-protected', 'write');
  }

  protected eject(): void {
    if (this.drive.locked) throw illegalRequest(Additional.removalPrevented);
    // Inside a changer or magazine, the medium waits for the picker.
    if (this.drive.medium && !this.drive.hasSlots) this.drive.eject();
  }

  private dispatch(cdb: Uint8Array, data: DataPhase): void {
    const [opcode] = cdb;
    const attention = opcode === Opcode.inquiry ? undefined : this.takeAttention();
    if (attention) throw attention;
    const handler = this.handlers[opcode] ?? this.common[opcode];
    const length = cdbLength(opcode);
    if (!handler || !length) throw illegalRequest(Additional.invalidOperationCode);
    if (cdb.length < length || cdb[length - 1] & LINK) throw illegalRequest();
    // Transfers report their own failures. This is for the rest, such as a flush or an erase.
    const failure = this.drive.attempt(() => handler(cdb, data))?.failure;
    if (failure) throw transferFailed(failure, 'write');
  }

  private takeAttention(): CheckCondition | undefined {
    const cause = this.attentions.shift();
    return cause === undefined ? undefined : new CheckCondition(SenseKey.unitAttention, cause);
  }
}
