import type { Drive } from '../../pc/drive.ts';
import { BlockUnit } from './block-unit.ts';
import { ChangerUnit } from './changer-unit.ts';
import type { DataPhase } from './data-phase.ts';
import { type LogicalUnit, sendInquiryData } from './logical-unit.ts';
import { Additional, encodeSense, Opcode, PeripheralType, SenseKey, Status } from './protocol.ts';
import { TapeUnit } from './tape-unit.ts';

const NO_DEVICE = { type: PeripheralType.absent, removable: false, product: '' };
const NO_SUCH_UNIT = { key: SenseKey.illegalRequest, additional: Additional.lunNotSupported };

function unitsOf(drive: Drive): LogicalUnit[] {
  switch (drive.kind) {
    case 'tape':
      return [new TapeUnit(drive)];
    case 'changer':
    case 'magazine':
      return [new BlockUnit(drive, 'mo'), new ChangerUnit(drive)];
    default:
      return [new BlockUnit(drive, drive.kind)];
  }
}

/** A drive as the bus sees it: one SCSI id, with a logical unit for each of its parts. */
export class Target {
  readonly units: readonly LogicalUnit[];
  readonly unplug: () => void;

  constructor(readonly drive: Drive) {
    this.units = unitsOf(drive);
    this.unplug = drive.mediumChanged.listen(() => this.units[0].mediumChanged());
  }

  execute(lun: number, cdb: Uint8Array, data: DataPhase): number {
    const unit = this.units.at(lun);
    if (unit) return unit.execute(cdb, data);
    if (cdb[0] === Opcode.inquiry) sendInquiryData(NO_DEVICE, cdb, data);
    else if (cdb[0] === Opcode.requestSense) data.send(this.takeSense(lun).subarray(0, cdb[4]));
    else return Status.checkCondition;
    return Status.good;
  }

  takeSense(lun: number): Uint8Array {
    return this.units.at(lun)?.takeSense() ?? encodeSense(NO_SUCH_UNIT);
  }

  reset(): void {
    for (const unit of this.units) unit.reset();
  }
}
