// IOCTL groups 2 and 3, for magazines and changers. docs/scsi.md describes their buffers.
import {
  ElementDescriptor,
  ElementFlag,
  ElementPage,
  ElementReport,
  ElementType,
  getBig,
  Mechanism,
  Opcode,
  SOURCE_VALID,
} from '../../adapters/scsi/protocol.ts';
import {
  ChangerDeviceMapping,
  ChangerInfo,
  ChangerMove,
  Completion,
  Element,
  Ioctl,
  MagazineSlot,
  MediaMapping,
} from '../../kernel/driver-api.ts';
import { ask } from './ask.ts';
import { cdb, type Command, inward, type Job } from './command.ts';
import { complainOf, pickerCode } from './completion-codes.ts';
import type { IoctlHandler, IoctlHandlers, IoctlWork } from './ioctls.ts';
import { examine } from './media.ts';
import type { Picker, Unit } from './unit.ts';

type PickerWork = IoctlWork & { readonly picker: Picker };

/** No element has this address. */
const NOWHERE = 0xffff;

export const PICKER_IOCTLS: Record<Picker['kind'], IoctlHandlers> = {
  changer: {
    [Ioctl.returnChangerInfo]: withPicker(info),
    [Ioctl.returnChangerMediaMapping]: withPicker(mapMedia),
    [Ioctl.returnChangerDeviceMapping]: function* ({ unit, os, buffer }) {
      const mapping = { DiskHandle: unit.handle, Element: Element.drive };
      Object.assign(os.struct(ChangerDeviceMapping, buffer), mapping);
    },
    [Ioctl.changerCommand]: withPicker(({ unit, picker, os, buffer }) => {
      const { Source, Destination } = os.struct(ChangerMove, buffer);
      return move(unit, picker, Source, Destination);
    }),
  },
  magazine: {
    [Ioctl.returnMagazineInfo]: withPicker(info),
    [Ioctl.returnMagazineMediaMapping]: withPicker(mapMedia),
    [Ioctl.magazineSelect]: withPicker(({ unit, picker, os, buffer }) =>
      move(unit, picker, os.struct(MagazineSlot, buffer).Slot, Element.drive),
    ),
    [Ioctl.magazineDeselect]: withPicker(({ unit, picker, os, buffer }) => {
      const { Slot } = os.struct(MagazineSlot, buffer);
      return Slot === Element.none
        ? putBack(unit, picker)
        : move(unit, picker, Element.drive, Slot);
    }),
    [Ioctl.magazineLoad]: withPicker(function* ({ unit, picker }) {
      const code = yield* slide(unit, picker, Mechanism.start);
      return (
        code || (yield* order(unit, picker, { cdb: cdb(Opcode.initializeElementStatus) })).code
      );
    }),
    [Ioctl.magazineUnload]: withPicker(({ unit, picker }) => emptyDrive(unit, picker)),
    [Ioctl.magazineEject]: withPicker(function* ({ unit, picker }) {
      return (yield* emptyDrive(unit, picker)) || (yield* slide(unit, picker, 0));
    }),
  },
};

function withPicker(handler: (work: PickerWork) => Job): IoctlHandler {
  return function* (work) {
    const { picker } = work.unit;
    return picker ? yield* handler({ ...work, picker }) : Completion.notSupportedByDevice;
  };
}

/** Sends a command to the picker. */
function* order(
  unit: Unit,
  picker: Picker,
  command: Command,
): Job<{ code: number; bytes: Uint8Array }> {
  const { sense, bytes } = yield* ask(unit, { ...command, lun: picker.lun });
  complainOf(unit, sense, 'its picker');
  return { code: sense ? pickerCode(picker, sense) : Completion.noError, bytes };
}

function* slide(unit: Unit, picker: Picker, start: number): Job {
  const command = { cdb: cdb(Opcode.startStopUnit, [4, Mechanism.loadEject | start]) };
  return (yield* order(unit, picker, command)).code;
}

function* move(unit: Unit, picker: Picker, from: number, to: number): Job {
  const addressOf = (element: number): number => {
    if (element === Element.drive) return picker.drive;
    return element < picker.slots ? picker.firstSlot + element : NOWHERE;
  };
  const command = cdb(
    Opcode.moveMedium,
    [2, picker.transport, 2],
    [4, addressOf(from), 2],
    [6, addressOf(to), 2],
  );
  const { code } = yield* order(unit, picker, { cdb: command });
  yield* examine(unit);
  return code;
}

/** Returns the drive's medium to the slot that it came from. */
export function* putBack(unit: Unit, picker: Picker): Job {
  const { code, loadedFrom } = yield* takeStock(unit, picker);
  return (
    code || (yield* move(unit, picker, Element.drive, loadedFrom === Element.none ? 0 : loadedFrom))
  );
}

function* emptyDrive(unit: Unit, picker: Picker): Job {
  const code = yield* putBack(unit, picker);
  return code === Completion.magazineSourceEmpty ? Completion.noError : code;
}

function* info({ picker, os, buffer }: PickerWork): Job {
  Object.assign(os.struct(ChangerInfo, buffer), { Slots: picker.slots, Drives: 1 });
  return Completion.noError;
}

function* mapMedia({ unit, picker, os, buffer }: PickerWork): Job {
  const { code, loadedFrom, full } = yield* takeStock(unit, picker);
  const mapping = { Slots: picker.slots, LoadedFrom: loadedFrom, Full: full };
  if (code === Completion.noError) Object.assign(os.struct(MediaMapping, buffer), mapping);
  return code;
}

function* takeStock(
  unit: Unit,
  picker: Picker,
): Job<{ code: number; loadedFrom: number; full: Uint8Array }> {
  // The slots, the drive and the picker, each kind on a page of its own.
  const count = picker.slots + 2;
  const length = ElementReport.size + 3 * ElementPage.size + count * ElementDescriptor.size;
  const { code, bytes } = yield* order(unit, picker, {
    cdb: cdb(Opcode.readElementStatus, [4, count, 2], [7, length, 3]),
    data: inward(length),
  });
  const stock = { code, loadedFrom: Element.none as number, full: new Uint8Array(picker.slots) };
  for (const { type, descriptor } of descriptorsOf(bytes)) {
    const slotAt = (offset: number): number => getBig(descriptor, offset, 2) - picker.firstSlot;
    if (!(descriptor[ElementDescriptor.flags] & ElementFlag.full)) continue;
    if (type === ElementType.storage) stock.full[slotAt(ElementDescriptor.address)] = 1;
    if (type === ElementType.drive && descriptor[ElementDescriptor.sourceFlags] & SOURCE_VALID) {
      stock.loadedFrom = slotAt(ElementDescriptor.source);
    }
  }
  return stock;
}

function* descriptorsOf(report: Uint8Array): Generator<{ type: number; descriptor: Uint8Array }> {
  for (let page = ElementReport.size as number; page + ElementPage.size <= report.length;) {
    const size = getBig(report, page + ElementPage.descriptorLength, 2) || ElementDescriptor.size;
    const end = page + ElementPage.size + getBig(report, page + ElementPage.length, 3);
    for (let at = page + ElementPage.size; at + size <= Math.min(end, report.length); at += size) {
      yield { type: report[page + ElementPage.type], descriptor: report.subarray(at, at + size) };
    }
    page = end;
  }
}
