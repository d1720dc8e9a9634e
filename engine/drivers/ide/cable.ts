// The driver's side of the task file. Every command moves at most one block of data.
import {
  Command,
  DeviceControl,
  DriveHead,
  MOST_LBA28_SECTORS,
  Register,
  Status,
} from '../../adapters/ide/protocol.ts';
import { type Os, SECTOR_BYTES } from '../../kernel/driver-api.ts';

/** Each look at a port takes about a microsecond. */
const MOST_LOOKS = 1000;
const LOW_24_BITS = 2 ** 24;
const EXTENDED: Partial<Record<number, number>> = {
  [Command.readMultiple]: Command.readMultipleExt,
  [Command.writeMultiple]: Command.writeMultipleExt,
};

export interface Order {
  readonly command: number;
  readonly sector?: number;
  readonly count?: number;
  /** Where `count` sectors come from or go to. */
  readonly data?: { readonly direction: 'in' | 'out'; readonly address: number };
}

/** The status and error registers at a command's end. A status of 0 is a drive that is not there. */
export interface Reply {
  readonly status: number;
  readonly error: number;
}

export class Cable {
  constructor(
    private readonly os: Os,
    readonly port: number,
  ) {}

  /** Looking here leaves an interrupt pending. */
  get alternateStatus(): number {
    return this.read(Register.alternateStatus);
  }

  /** An adapter keeps what is written to its registers, with or without drives. */
  isPresent(): boolean {
    return [0x55, 0xaa].every((pattern) => {
      this.write(Register.sectorNumber, pattern);
      return this.read(Register.sectorNumber) === pattern;
    });
  }

  /** Resets both drives, and leaves interrupts enabled. */
  reset(): void {
    this.write(Register.deviceControl, DeviceControl.reset);
    this.write(Register.deviceControl, 0);
    this.settle();
  }

  silence(): void {
    this.write(Register.deviceControl, DeviceControl.noInterrupt);
  }

  /** Waits briefly for the drive to stop being busy, and gives its status. */
  settle(): number {
    let status = this.alternateStatus;
    for (let look = 0; status & Status.busy && look < MOST_LOOKS; look++) {
      status = this.alternateStatus;
    }
    return status;
  }

  /** False if no drive took the command. */
  send(position: number, { command, sector = 0, count = 0, data }: Order): boolean {
    const extended = sector + count > MOST_LBA28_SECTORS ? EXTENDED[command] : undefined;
    const upper = Math.floor(sector / LOW_24_BITS);
    const drive = DriveHead.alwaysSet | DriveHead.lba | (position > 0 ? DriveHead.slave : 0);
    this.write(Register.driveHead, extended ? drive : drive | upper);
    if (extended) this.writeExtent(upper, 0);
    this.writeExtent(sector % LOW_24_BITS, count);
    this.write(Register.command, extended ?? command);
    if (data?.direction === 'out' && this.settle() & Status.dataRequest) {
      const { memory, ports } = this.os;
      ports.writeString(
        this.port + Register.data,
        4,
        memory.read(data.address, count * SECTOR_BYTES),
      );
    }
    return this.alternateStatus !== 0;
  }

  /** Clears the interrupt, and takes the data of a command that has ended. */
  collect(order?: Order): Reply | undefined {
    const status = this.read(Register.status);
    if (status & Status.busy) return undefined;
    if (status & Status.dataRequest && order?.data?.direction === 'in') {
      const { memory, ports } = this.os;
      const into = memory.writable(order.data.address, (order.count ?? 0) * SECTOR_BYTES);
      ports.readString(this.port + Register.data, 4, into);
    }
    return { status, error: status & Status.error ? this.read(Register.error) : 0 };
  }

  private writeExtent(sector: number, count: number): void {
    this.write(Register.sectorCount, count);
    this.write(Register.sectorNumber, sector & 0xff);
    this.write(Register.cylinderLow, (sector >> 8) & 0xff);
    this.write(Register.cylinderHigh, sector >> 16);
  }

  private read(register: number): number {
    return this.os.ports.read(this.port + register);
  }

  private write(register: number, value: number): void {
    this.os.ports.write(this.port + register, value);
  }
}
