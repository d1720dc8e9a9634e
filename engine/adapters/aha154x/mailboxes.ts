import { MICROSECOND, MILLISECOND, type Timer } from '../../pc/clock.ts';
import type { Slot } from '../../pc/adapter.ts';
import type { BusMaster } from '../scsi/bus-master.ts';
import type { ScsiBus } from '../scsi/bus.ts';
import { getBig, putBig } from '../scsi/protocol.ts';
import { CcbRunner, type Reply } from './ccb-runner.ts';
import type { InterruptFlags } from './interrupt-flags.ts';
import {
  ADDRESS_BYTES,
  HostStatus,
  Interrupt,
  Mailbox,
  MailboxIn,
  MailboxOut,
} from './protocol.ts';

const SCAN_TIME = 20 * MICROSECOND;
const RETRY_TIME = 10 * MILLISECOND;
/** With this many commands in hand, the board leaves the rest in their mailboxes. */
const MOST_COMMANDS = 255;

/** The two rings in host memory through which commands come and replies go. */
export class Mailboxes {
  count = 0;
  address = 0;
  announcesFreeMailboxes = false;
  private nextOut = 0;
  private nextIn = 0;
  private mustScan = false;
  private replies: Reply[] = [];
  private timer: Timer | undefined;
  private readonly runner: CcbRunner;

  constructor(
    private readonly slot: Slot,
    private readonly master: BusMaster,
    private readonly bus: ScsiBus,
    private readonly interrupts: InterruptFlags,
  ) {
    this.runner = new CcbRunner(master, bus, (reply) => {
      this.replies.push(reply);
      this.workAfter(0);
    });
  }

  get busy(): boolean {
    return this.mustScan || this.replies.length > 0 || this.bus.commandCount > 0;
  }

  /** Says whether the board can use such mailboxes. */
  initialize(count: number, address: number): boolean {
    if (count === 0 || !this.master.reaches(address, 2 * count * Mailbox.size)) return false;
    [this.count, this.address, this.nextOut, this.nextIn] = [count, address, 0, 0];
    return true;
  }

  start(): void {
    this.mustScan = true;
    this.workAfter(SCAN_TIME);
  }

  reset(): void {
    this.slot.clock.cancel(this.timer);
    this.timer = undefined;
    this.replies = [];
    this.count = 0;
    this.mustScan = this.announcesFreeMailboxes = false;
  }

  private workAfter(delay: number): void {
    const { clock } = this.slot;
    if (this.timer && this.timer.due <= clock.now + delay) return;
    clock.cancel(this.timer);
    this.timer = clock.after(delay, () => {
      this.timer = undefined;
      this.work();
    });
  }

  private work(): void {
    if (this.bus.hung) return;
    if (this.slot.dma?.grantsBus) {
      if (this.mustScan) this.scan();
      while (this.replies.length > 0 && this.deliver(this.replies[0])) this.replies.shift();
    }
    if (this.mustScan || this.replies.length > 0) this.workAfter(RETRY_TIME);
  }

  private scan(): void {
    const ring = this.master.read(this.address, this.count * Mailbox.size) ?? [];
    const first = this.nextOut;
    for (let step = 0; step < this.count; step++) {
      const index = (first + step) % this.count;
      const offset = index * Mailbox.size;
      if (ring[offset + Mailbox.code] === MailboxOut.free) continue;
      if (this.bus.commandCount + this.replies.length >= MOST_COMMANDS) return;
      this.nextOut = index + 1;
      this.master.write(this.address + offset, Uint8Array.of(MailboxOut.free));
      if (this.announcesFreeMailboxes) this.interrupts.post(Interrupt.mailboxOutAvailable);
      this.obey(ring[offset + Mailbox.code], getBig(ring, offset + Mailbox.ccb, ADDRESS_BYTES));
    }
    this.mustScan = false;
  }

  private obey(code: number, ccb: number): void {
    if (code === MailboxOut.start) this.runner.start(ccb);
    else if (code === MailboxOut.abort) this.runner.abort(ccb);
    else this.runner.refuse(ccb, HostStatus.invalidMailboxCommand);
  }

  /** Says whether there was a free mailbox. */
  private deliver({ code, ccb, losesInterrupt }: Reply): boolean {
    for (let step = 0; step < this.count; step++) {
      const index = (this.nextIn + step) % this.count;
      const address = this.address + (this.count + index) * Mailbox.size;
      if (this.master.read(address, 1)?.[0] !== MailboxIn.free) continue;
      const mailbox = new Uint8Array(Mailbox.size);
      mailbox[Mailbox.code] = code;
      putBig(mailbox, Mailbox.ccb, ADDRESS_BYTES, ccb);
      this.master.write(address, mailbox);
      this.nextIn = index + 1;
      this.interrupts.post(Interrupt.mailboxInFull, losesInterrupt);
      return true;
    }
    return false;
  }
}
