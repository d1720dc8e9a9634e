// MODE SENSE and MODE SELECT in their six-byte forms: SCSI-2, clause 8.3.3.
import { illegalRequest } from './check-condition.ts';
import type { DataPhase } from './data-phase.ts';
import {
  Additional,
  BlockDescriptor,
  CdbFlag,
  getBig,
  ModeHeader,
  ModePage,
  PAGE_CODE_MASK,
  PageHeader,
  putBig,
  WRITE_PROTECTED,
} from './protocol.ts';

/** One device's parameters. Its setters refuse with a `CheckCondition`. */
export interface Modes {
  writeProtected(): boolean;
  /** Absent on a device without blocks. */
  blocks?(): { count: number; length: number };
  pages(): Uint8Array[];
  setBlockLength?(length: number): void;
  /** Gets only pages that the device has. What cannot be changed is ignored. */
  setPage?(code: number, page: Uint8Array): void;
}

const PAGE_CONTROL_SHIFT = 6;
const SAVED_VALUES = 3;
const MOST_BLOCKS = 0xff_ffff;

export function senseModes(modes: Modes, cdb: Uint8Array, data: DataPhase): void {
  if (cdb[2] >> PAGE_CONTROL_SHIFT === SAVED_VALUES) {
    throw illegalRequest(Additional.savingNotSupported);
  }
  const code = cdb[2] & PAGE_CODE_MASK;
  const pages = modes
    .pages()
    .filter((page) => [page[PageHeader.code], ModePage.all].includes(code));
  // Page 0 is how SCSI-1 hosts ask for the header and the block descriptor alone.
  if (pages.length === 0 && code !== 0) throw illegalRequest();
  const descriptor = cdb[1] & CdbFlag.disableBlockDescriptors ? new Uint8Array() : describe(modes);
  const list = Buffer.concat([new Uint8Array(ModeHeader.size), descriptor, ...pages]);
  list[ModeHeader.length] = list.length - 1;
  list[ModeHeader.deviceSpecific] = modes.writeProtected() ? WRITE_PROTECTED : 0;
  list[ModeHeader.descriptorLength] = descriptor.length;
  data.send(list.subarray(0, cdb[4]));
}

function describe(modes: Modes): Uint8Array {
  if (!modes.blocks) return new Uint8Array();
  const { count, length } = modes.blocks();
  const descriptor = new Uint8Array(BlockDescriptor.size);
  putBig(descriptor, BlockDescriptor.blocks, 3, count > MOST_BLOCKS ? 0 : count);
  putBig(descriptor, BlockDescriptor.blockLength, 3, length);
  return descriptor;
}

export function selectModes(modes: Modes, cdb: Uint8Array, data: DataPhase): void {
  if (cdb[4] === 0) return;
  let rest = data.receive(cdb[4]);
  const take = (length: number): Uint8Array => {
    if (!(length <= rest.length)) throw illegalRequest(Additional.parameterListLengthError);
    const part = rest.subarray(0, length);
    rest = rest.subarray(length);
    return part;
  };
  const descriptor = take(take(ModeHeader.size)[ModeHeader.descriptorLength]);
  const pages: Uint8Array[] = [];
  while (rest.length > 0) pages.push(take(PageHeader.size + rest[PageHeader.length]));

  const codeOf = (page: Uint8Array): number => page[PageHeader.code] & PAGE_CODE_MASK;
  const known = modes.pages().map(codeOf);
  const isWhole = descriptor.length === 0 || descriptor.length === BlockDescriptor.size;
  if (!isWhole || !pages.every((page) => known.includes(codeOf(page)))) {
    throw illegalRequest(Additional.invalidFieldInParameterList);
  }
  if (descriptor.length) modes.setBlockLength?.(getBig(descriptor, BlockDescriptor.blockLength, 3));
  for (const page of pages) modes.setPage?.(codeOf(page), page);
}
