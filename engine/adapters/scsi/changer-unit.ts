// The picker of a medium changer or a magazine: SCSI-2, clause 17. A magazine's picker reports a
// removable medium, the magazine itself, which START STOP UNIT slides out and in.
import type { Drive, MoveResult, Place } from '../../pc/drive.ts';
import { CheckCondition, illegalRequest, notReady } from './check-condition.ts';
import { type Handlers, LogicalUnit } from './logical-unit.ts';
import type { Modes } from './mode-parameters.ts';
import {
  Additional,
  blankPage,
  ElementAddressPage,
  ElementDescriptor,
  ElementFlag,
  ElementPage,
  ElementReport,
  ElementType,
  getBig,
  Mechanism,
  ModePage,
  Opcode,
  PeripheralType,
  putBig,
  SenseKey,
  SOURCE_VALID,
} from './protocol.ts';

interface Element {
  readonly type: number;
  readonly address: number;
  readonly full: boolean;
  /** The address that its medium came from. */
  readonly source?: number;
}

const Address = { transport: 0x01, drive: 0x10, firstSlot: 0x100 } as const;
const ELEMENT_TYPE_MASK = 0x0f;

const REFUSALS: Record<Exclude<MoveResult, 'moved'>, [key: number, additional: number]> = {
  'no-such-place': [SenseKey.illegalRequest, Additional.invalidElementAddress],
  'source-empty': [SenseKey.illegalRequest, Additional.sourceElementEmpty],
  'destination-full': [SenseKey.illegalRequest, Additional.destinationElementFull],
  jammed: [SenseKey.hardwareError, Additional.mechanicalPositioningError],
};

export class ChangerUnit extends LogicalUnit {
  private magazineIsOut = false;

  protected readonly handlers: Handlers = {
    [Opcode.initializeElementStatus]: () => this.requireFreePicker(),
    [Opcode.positionToElement]: () => this.requireFreePicker(),
    [Opcode.moveMedium]: (cdb) => this.move(placeAt(getBig(cdb, 4, 2)), placeAt(getBig(cdb, 6, 2))),
    [Opcode.readElementStatus]: (cdb, data) => {
      data.send(this.report(cdb).subarray(0, getBig(cdb, 7, 3)));
    },
    [Opcode.startStopUnit]: (cdb) => this.slideMagazine(!(cdb[4] & Mechanism.start)),
  };

  protected readonly modes: Modes = {
    writeProtected: () => false,
    pages: () => [this.addressPage()],
  };

  constructor(drive: Drive) {
    const removable = drive.kind === 'magazine';
    super(drive, { type: PeripheralType.changer, removable, product: drive.kind.toUpperCase() });
  }

  protected requireReady(): void {
    if (this.magazineIsOut) throw notReady(Additional.magazineRemoved);
  }

  private requireFreePicker(): void {
    this.requireReady();
    if (this.drive.faults.has('jammed')) throw new CheckCondition(...REFUSALS.jammed);
  }

  private move(from: Place, to: Place): void {
    this.requireReady();
    if (from === 'drive' && this.drive.locked) throw illegalRequest(Additional.removalPrevented);
    if (from === 'drive') this.drive.medium?.flush();
    const result = this.drive.move(from, to);
    if (result !== 'moved') throw new CheckCondition(...REFUSALS[result]);
  }

  private slideMagazine(out: boolean): void {
    if (this.drive.kind !== 'magazine') throw illegalRequest(Additional.invalidOperationCode);
    if (out) this.requireFreePicker();
    if (out && this.drive.medium) throw illegalRequest(Additional.removalPrevented);
    this.magazineIsOut = out;
  }

  private elements(): Element[] {
    const { medium, homeSlot, slots } = this.drive;
    const source = homeSlot === undefined ? undefined : Address.firstSlot + homeSlot;
    return [
      { type: ElementType.transport, address: Address.transport, full: false },
      { type: ElementType.drive, address: Address.drive, full: !!medium, source },
      ...slots.map((held, slot) => ({
        type: ElementType.storage,
        address: Address.firstSlot + slot,
        full: !!held,
      })),
    ];
  }

  private addressPage(): Uint8Array {
    const page = blankPage(ModePage.elementAddresses, ElementAddressPage.size);
    for (const [type, elements] of byType(this.elements())) {
      const offset = ElementAddressPage.ranges + (type - 1) * ElementAddressPage.rangeSize;
      putBig(page, offset, 2, elements[0].address);
      putBig(page, offset + 2, 2, elements.length);
    }
    return page;
  }

  private report(cdb: Uint8Array): Uint8Array {
    this.requireReady();
    const wanted = cdb[1] & ELEMENT_TYPE_MASK;
    if (wanted > ElementType.drive) throw illegalRequest();
    const elements = this.elements()
      .filter(({ type }) => wanted === ElementType.all || type === wanted)
      .filter(({ address }) => address >= getBig(cdb, 2, 2))
      .slice(0, getBig(cdb, 4, 2));
    const pages = [...byType(elements)].map(([type, ofType]) => statusPage(type, ofType));
    const report = Buffer.concat([new Uint8Array(ElementReport.size), ...pages]);
    putBig(report, ElementReport.first, 2, elements.at(0)?.address ?? 0);
    putBig(report, ElementReport.count, 2, elements.length);
    putBig(report, ElementReport.length, 3, report.length - ElementReport.size);
    return report;
  }
}

function placeAt(address: number): Place {
  return address === Address.drive ? 'drive' : address - Address.firstSlot;
}

function byType(elements: readonly Element[]): Map<number, Element[]> {
  const types = new Set(elements.map(({ type }) => type));
  return new Map([...types].map((type) => [type, elements.filter((one) => one.type === type)]));
}

function statusPage(type: number, elements: readonly Element[]): Uint8Array {
  const page = Buffer.concat([new Uint8Array(ElementPage.size), ...elements.map(describe)]);
  page[ElementPage.type] = type;
  putBig(page, ElementPage.descriptorLength, 2, ElementDescriptor.size);
  putBig(page, ElementPage.length, 3, page.length - ElementPage.size);
  return page;
}

function describe({ type, address, full, source }: Element): Uint8Array {
  const descriptor = new Uint8Array(ElementDescriptor.size);
  putBig(descriptor, ElementDescriptor.address, 2, address);
  if (full) descriptor[ElementDescriptor.flags] |= ElementFlag.full;
  if (type !== ElementType.transport) descriptor[ElementDescriptor.flags] |= ElementFlag.accessible;
  if (source !== undefined) descriptor[ElementDescriptor.sourceFlags] = SOURCE_VALID;
  putBig(descriptor, ElementDescriptor.source, 2, source ?? 0);
  return descriptor;
}
