import {
  AccessFlag,
  type AlertClass,
  DeviceCondition,
  type DeviceType,
  type Severity,
} from '../../kernel/driver-api.ts';
import { Pace } from '../common/pace.ts';
import type { Command } from './command.ts';

export interface Media {
  /** Of 512 bytes. Unknown on a tape. */
  readonly sectorCount?: number;
  readonly blockBytes: number;
  readonly heads: number;
  readonly sectorsPerTrack: number;
  readonly writeProtected: boolean;
}

/** The picker that serves a drive, with the addresses of its elements. */
export interface Picker {
  readonly kind: 'changer' | 'magazine';
  readonly lun: number;
  readonly transport: number;
  readonly drive: number;
  readonly firstSlot: number;
  readonly slots: number;
}

interface Complaint {
  readonly severity: Severity;
  readonly class: keyof typeof AlertClass;
  /** It follows the device's name. */
  readonly text: string;
}

/** What the driver knows of one device. */
export class Unit {
  /** From AddDiskDevice; 0 until then. */
  handle = 0;
  name = '';
  type: DeviceType = 'disk';
  removable = false;
  inquiry: Uint8Array = new Uint8Array();
  picker: Picker | undefined;
  media: Media | undefined;
  active = true;
  failed = false;
  readonly pace = new Pace();
  /** Read-after-write verify: the server's setting, unless an IOCTL has overridden it. */
  serverVerifies = false;
  verifyOverride: boolean | undefined;
  /** The settings that a bus reset takes away, and the driver puts back. */
  locked = false;
  recordBytes = 0;
  /** The commands that put them back, still to be sent. */
  lostSettings: Command[] = [];
  /** A tape's state since its last movement or Reset End Of Media Status. */
  tape: 'running' | 'warned' | 'halted' = 'running';
  /** Jobs cannot call the OS, so they leave its alerts and AlertDevice conditions here. */
  readonly notices: (Complaint | number)[] = [];

  /** `mostBytes` is the longest transfer that the adapter's buffers allow. */
  constructor(
    readonly target: number,
    readonly mostBytes: number,
    readonly isOn311: boolean,
  ) {}

  get verifies(): boolean {
    return this.verifyOverride ?? this.serverVerifies;
  }

  get takesRequests(): boolean {
    return this.active && !this.failed && this.media !== undefined;
  }

  get accessFlags(): number {
    return (
      (this.removable ? AccessFlag.removable : 0) |
      (this.type === 'cdrom' || this.media?.writeProtected ? AccessFlag.readOnly : 0) |
      (this.type === 'tape' ? AccessFlag.writeSequential : 0) |
      (this.picker && !this.isOn311 ? AccessFlag[this.picker.kind] : 0)
    );
  }

  complain(severity: Severity, alertClass: Complaint['class'], text: string): void {
    if (this.handle) this.notices.push({ severity, class: alertClass, text });
  }

  fail(text: string): void {
    if (this.failed) return;
    this.failed = true;
    this.complain('critical', 'hardware error', text);
    this.announce(DeviceCondition.failed);
  }

  loseMedia(): void {
    if (this.media) this.announce(DeviceCondition.mediaEjected);
    this.media = undefined;
    this.tape = 'running';
  }

  announce(condition: number): void {
    if (this.handle) this.notices.push(condition);
  }
}
