// Finding out what answers at a SCSI id.
import {
  ElementAddressPage,
  ElementType,
  getBig,
  Inquiry,
  ModePage,
  Opcode,
  PeripheralType,
  REMOVABLE_MEDIUM,
} from '../../adapters/scsi/protocol.ts';
import { DEVICE_TYPES, MOST_SLOTS } from '../../kernel/driver-api.ts';
import { demand } from './ask.ts';
import { cdb, inward, type Job } from './command.ts';
import { examine, senseModes } from './media.ts';
import type { Picker, Unit } from './unit.ts';

const PICKER_LUN = 1;

/** Fills in the unit, and says whether it is a device that NetWare can use. */
export function* probe(unit: Unit): Job<boolean> {
  // Asked once and without data, so that an empty id holds up no buffer.
  const { trouble } = yield { cdb: cdb(Opcode.testUnitReady) };
  if (trouble === 'unanswered') return false;
  unit.inquiry = yield* inquire(unit, 0);
  const type = DEVICE_TYPES.find((name) => PeripheralType[name] === unit.inquiry[Inquiry.type]);
  if (!type) return false;
  unit.type = type;
  unit.removable = isRemovable(unit.inquiry);
  if (unit.removable) unit.picker = yield* findPicker(unit);
  yield* examine(unit);
  return unit.removable || unit.media !== undefined;
}

function isRemovable(inquiry: Uint8Array): boolean {
  return (inquiry[Inquiry.modifier] & REMOVABLE_MEDIUM) !== 0;
}

function* inquire(unit: Unit, lun: number): Job<Uint8Array> {
  const command = { cdb: cdb(Opcode.inquiry, [4, Inquiry.size]), data: inward(Inquiry.size), lun };
  return (yield* demand(unit, command)).bytes;
}

function* findPicker(unit: Unit): Job<Picker | undefined> {
  const inquiry = yield* inquire(unit, PICKER_LUN);
  if (inquiry[Inquiry.type] !== PeripheralType.changer) return undefined;
  const page = (yield* senseModes(unit, PICKER_LUN)).pages.get(ModePage.elementAddresses);
  if (!page) return undefined;
  const rangeOf = (type: number): number =>
    ElementAddressPage.ranges + (type - 1) * ElementAddressPage.rangeSize;
  return {
    kind: isRemovable(inquiry) ? 'magazine' : 'changer',
    lun: PICKER_LUN,
    transport: getBig(page, rangeOf(ElementType.transport), 2),
    drive: getBig(page, rangeOf(ElementType.drive), 2),
    firstSlot: getBig(page, rangeOf(ElementType.storage), 2),
    slots: Math.min(getBig(page, rangeOf(ElementType.storage) + 2, 2), MOST_SLOTS),
  };
}
