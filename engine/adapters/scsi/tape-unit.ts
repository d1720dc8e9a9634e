// A tape drive's commands: SCSI-2, clause 10.
import type { Drive } from '../../pc/drive.ts';
import { CheckCondition, illegalRequest, notReady } from './check-condition.ts';
import type { DataPhase } from './data-phase.ts';
import { type Handlers, LogicalUnit } from './logical-unit.ts';
import type { Modes } from './mode-parameters.ts';
import {
  Additional,
  blankPage,
  BlockLimits,
  CdbFlag,
  ConfigurationPage,
  getBig,
  Mechanism,
  ModePage,
  Opcode,
  PeripheralType,
  Position,
  PositionFlag,
  putBig,
  REPORT_SET_MARKS,
  SenseFlag,
  SenseKey,
  SpaceCode,
} from './protocol.ts';
import { TapeHead } from './tape-head.ts';
import { partitionPage, requestedPartitions } from './tape-partitions.ts';

const LONGEST_RECORD = 0xff_ffff;
const SPACE_CODE_MASK = 0x07;
const MOST_MARKS_AT_ONCE = 0xffff;

export class TapeUnit extends LogicalUnit {
  /** Absent when there is no tape, or it has been unloaded. */
  private head: TapeHead | undefined;
  /** 0 when records may have any length. */
  private blockBytes = 0;

  protected readonly handlers: Handlers = {
    [Opcode.rewind]: () => this.rewind(),
    [Opcode.readBlockLimits]: (_, data) => data.send(blockLimits()),
    [Opcode.read6]: (cdb, data) => this.read(cdb, data),
    [Opcode.write6]: (cdb, data) => this.write(cdb, data),
    [Opcode.writeFilemarks]: (cdb) => this.writeMarks(cdb),
    [Opcode.space]: (cdb) => this.space(cdb[1] & SPACE_CODE_MASK, (getBig(cdb, 2, 3) << 8) >> 8),
    [Opcode.erase]: () => this.headForWriting().erase(),
    [Opcode.locate]: (cdb) => this.locate(cdb),
    [Opcode.readPosition]: (_, data) => data.send(this.position()),
    [Opcode.startStopUnit]: (cdb) => this.loadOrUnload((cdb[4] & Mechanism.start) !== 0),
    [Opcode.preventAllowRemoval]: (cdb) => this.drive.lock((cdb[4] & Mechanism.prevent) !== 0),
  };

  protected readonly modes: Modes = {
    writeProtected: () => this.drive.writeProtected,
    blocks: () => ({ count: 0, length: this.blockBytes }),
    pages: () => [this.configurationPage(), partitionPage(this.head?.tape.partitions ?? [0])],
    setBlockLength: (length) => (this.blockBytes = length),
    setPage: (code, page) => {
      if (code === ModePage.mediumPartition) this.partition(page);
      else
        this.requireReady().reportsSetMarks = !!(page[ConfigurationPage.flags] & REPORT_SET_MARKS);
    },
  };

  constructor(drive: Drive) {
    super(drive, { type: PeripheralType.tape, removable: true, product: 'TAPE' });
    this.thread();
  }

  override reset(): void {
    super.reset();
    this.blockBytes = 0;
    if (this.head) this.head.reportsSetMarks = true;
    this.drive.lock(false);
  }

  override mediumChanged(): void {
    super.mediumChanged();
    this.thread();
  }

  protected requireReady(): TapeHead {
    if (this.head) return this.head;
    throw notReady(this.drive.medium && Additional.initializingCommandRequired);
  }

  private headForWriting(): TapeHead {
    const head = this.requireReady();
    this.requireWritable();
    return head;
  }

  private thread(): void {
    const { medium } = this.drive;
    this.head = medium?.kind === 'tape' ? new TapeHead(this.drive, medium) : undefined;
  }

  /** A tape that is locked in goes off-line, and stays in the drive. */
  private loadOrUnload(loading: boolean): void {
    if (!this.drive.medium) throw notReady();
    if (loading) this.thread();
    else if (this.drive.locked) this.head = undefined;
    else this.eject();
  }

  private rewind(): void {
    const head = this.requireReady();
    head.tape.flush();
    head.locate(head.partition, 0);
  }

  /** In fixed mode the command counts records, and otherwise the bytes of one. */
  private recordsOf(cdb: Uint8Array): { fixed: boolean; records: number; bytes: number } {
    const count = getBig(cdb, 2, 3);
    if (!(cdb[1] & CdbFlag.fixed)) return { fixed: false, records: count && 1, bytes: count };
    if (this.blockBytes === 0) throw illegalRequest();
    return { fixed: true, records: count, bytes: this.blockBytes };
  }

  private read(cdb: Uint8Array, data: DataPhase): void {
    const head = this.requireReady();
    const { fixed, records, bytes } = this.recordsOf(cdb);
    const tolerant = (cdb[1] & CdbFlag.suppressIncorrectLength) !== 0;
    if (fixed && tolerant) throw illegalRequest();
    let corrected = false;
    let missing: number | undefined;
    for (let left = records; left > 0 && missing === undefined; left--) {
      const record = head.read(fixed ? left : bytes);
      corrected ||= record.corrected;
      data.send(record.data.subarray(0, bytes));
      const shortfall = bytes - record.data.length;
      const excused = tolerant && (shortfall > 0 || this.blockBytes === 0);
      if (shortfall !== 0 && !excused) missing = fixed ? left : shortfall;
    }
    const length = missing === undefined ? 0 : SenseFlag.incorrectLength;
    if (corrected) {
      const flags = length | (head.pastEarlyWarning ? SenseFlag.endOfMedium : 0);
      const details = { flags, information: missing };
      throw new CheckCondition(
        SenseKey.recoveredError,
        Additional.recoveredWithCorrection,
        details,
      );
    }
    if (!length) return;
    throw new CheckCondition(SenseKey.noSense, Additional.none, {
      flags: length,
      information: missing,
    });
  }

  private write(cdb: Uint8Array, data: DataPhase): void {
    const head = this.headForWriting();
    const { fixed, records, bytes } = this.recordsOf(cdb);
    for (let left = records; left > 0; left--) {
      const record = new Uint8Array(data.receive(bytes));
      head.write({ type: 'record', data: record }, fixed ? left : bytes);
    }
    if (records > 0) head.warnOfEnd();
  }

  private writeMarks(cdb: Uint8Array): void {
    const head = this.headForWriting();
    const type = cdb[1] & CdbFlag.writeSetMarks ? 'setMark' : 'fileMark';
    const count = getBig(cdb, 2, 3);
    if (count > MOST_MARKS_AT_ONCE) throw illegalRequest();
    for (let left = count; left > 0; left--) head.write({ type }, left);
    head.tape.flush();
    if (count > 0) head.warnOfEnd();
  }

  private space(code: number, count: number): void {
    const head = this.requireReady();
    if (code >= SpaceCode.setMarks && !head.reportsSetMarks) throw illegalRequest();
    const moves: Partial<Record<number, () => void>> = {
      [SpaceCode.blocks]: () => head.space('record', count),
      [SpaceCode.fileMarks]: () => head.space('fileMark', count),
      [SpaceCode.setMarks]: () => head.space('setMark', count),
      [SpaceCode.sequentialFileMarks]: () => head.spaceToRun('fileMark', count),
      [SpaceCode.sequentialSetMarks]: () => head.spaceToRun('setMark', count),
      [SpaceCode.endOfData]: () => head.locate(head.partition, head.endOfData),
    };
    const move = moves[code];
    if (!move) throw illegalRequest();
    move();
  }

  private locate(cdb: Uint8Array): void {
    const head = this.requireReady();
    const partition = cdb[1] & CdbFlag.changePartition ? cdb[8] : head.partition;
    if (partition >= head.tape.partitions.length) throw illegalRequest();
    head.locate(partition, getBig(cdb, 3, 4));
  }

  private position(): Uint8Array {
    const { block, partition, pastEarlyWarning } = this.requireReady();
    const data = new Uint8Array(Position.size);
    if (block === 0) data[Position.flags] |= PositionFlag.beginningOfPartition;
    if (pastEarlyWarning) data[Position.flags] |= PositionFlag.earlyWarning;
    data[Position.partition] = partition;
    putBig(data, Position.firstBlock, 4, block);
    putBig(data, Position.lastBlock, 4, block);
    return data;
  }

  private partition(page: Uint8Array): void {
    const sizes = requestedPartitions(page, this.requireReady().tape.capacityBytes);
    if (!sizes) return;
    const head = this.headForWriting();
    head.tape.repartition(sizes);
    head.locate(0, 0);
  }

  private configurationPage(): Uint8Array {
    const page = blankPage(ModePage.deviceConfiguration, ConfigurationPage.size);
    page[ConfigurationPage.activePartition] = this.head?.partition ?? 0;
    page[ConfigurationPage.flags] = this.head?.reportsSetMarks === false ? 0 : REPORT_SET_MARKS;
    return page;
  }
}

function blockLimits(): Uint8Array {
  const data = new Uint8Array(BlockLimits.size);
  putBig(data, BlockLimits.longest, 3, LONGEST_RECORD);
  putBig(data, BlockLimits.shortest, 2, 1);
  return data;
}
