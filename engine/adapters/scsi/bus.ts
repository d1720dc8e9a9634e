import { type Clock, MICROSECOND, MILLISECOND, type Timer } from '../../pc/clock.ts';
import type { Drive } from '../../pc/drive.ts';
import type { Fate } from '../../pc/drive-faults.ts';
import { type DataPhase, DataShortage } from './data-phase.ts';
import { Opcode, Status, TARGET_COUNT } from './protocol.ts';
import { Target } from './target.ts';

export interface Outcome {
  /** `unanswered`: selection timed out. `dropped`: the target let go of the bus without a status. */
  readonly ending: 'status' | 'unanswered' | 'dropped';
  readonly status: number;
  readonly losesInterrupt: boolean;
}

interface BusCommand {
  /** The address of the control block, by which the host names the command. */
  readonly block: number;
  readonly target: number;
  readonly lun: number;
  readonly cdb: Uint8Array;
  readonly data: DataPhase;
  readonly done: (outcome: Outcome) => void;
}

interface Lane {
  target?: Target;
  /** The first is under way. */
  commands: BusCommand[];
  timer?: Timer;
}

export const USUAL_SELECTION_TIMEOUT = 250 * MILLISECOND;
const COMMAND_TIME = 200 * MICROSECOND;
/** Fast SCSI, 10 MB a second. */
const TIME_PER_BYTE = 100;
const UNTROUBLED: Fate = { outcome: 'run', delay: 0, losesInterrupt: false };

/** An adapter's side of the cable. Targets work side by side, each on one command at a time. */
export class ScsiBus {
  selectionTimeout = USUAL_SELECTION_TIMEOUT;
  private isHung = false;
  private readonly lanes = Array.from({ length: TARGET_COUNT }, (): Lane => ({ commands: [] }));

  constructor(private readonly clock: Clock) {}

  /** The adapter has stopped, until `restart`. */
  get hung(): boolean {
    return this.isHung;
  }

  get commandCount(): number {
    return this.lanes.reduce((count, lane) => count + lane.commands.length, 0);
  }

  attach(drive: Drive): void {
    this.lanes[drive.position].target = new Target(drive);
  }

  detach(drive: Drive): void {
    const lane = this.lanes[drive.position];
    lane.target?.unplug();
    lane.target = undefined;
  }

  /** The target with this id, if one would answer. */
  target(id: number): Target | undefined {
    const { target } = this.lanes[id];
    return target?.drive.dead ? undefined : target;
  }

  /** Automatic sense: what REQUEST SENSE would give. */
  takeSense(id: number, lun: number): Uint8Array {
    return this.lanes[id].target?.takeSense(lun) ?? new Uint8Array();
  }

  start(command: BusCommand): void {
    const lane = this.lanes[command.target];
    if (lane.commands.push(command) === 1) this.begin(lane);
  }

  /** Says whether the command was still there to be withdrawn. */
  abort(block: number): boolean {
    for (const lane of this.lanes) {
      const index = lane.commands.findIndex((command) => command.block === block);
      if (index < 0) continue;
      lane.commands.splice(index, 1);
      if (index === 0) this.begin(lane);
      return true;
    }
    return false;
  }

  /** Forgets the commands for one target, without a word to the host. */
  forget(id: number): void {
    this.lanes[id].commands = [];
    this.clock.cancel(this.lanes[id].timer);
  }

  /** The adapter starts afresh. The targets notice nothing. */
  restart(): void {
    this.isHung = false;
    this.lanes.forEach((_, id) => this.forget(id));
  }

  reset(): void {
    this.restart();
    for (const { target } of this.lanes) target?.reset();
  }

  private begin(lane: Lane): void {
    this.clock.cancel(lane.timer);
    const command = lane.commands.at(0);
    if (!command || this.isHung) return;
    const fate = this.fateOf(command);
    this.isHung = fate?.outcome === 'hang';
    if (this.isHung) return;
    const answers = fate?.outcome === 'run';
    const time = answers
      ? COMMAND_TIME + command.data.length * TIME_PER_BYTE + fate.delay
      : this.selectionTimeout;
    lane.timer = this.clock.after(time, () => {
      if (this.isHung) return;
      const result = answers ? execute(lane.target, command) : UNANSWERED;
      lane.commands.shift();
      this.begin(lane);
      command.done({ ...result, losesInterrupt: fate?.losesInterrupt ?? false });
    });
  }

  /** Hosts poll with TEST UNIT READY, which must not light the lamp or use up a fault. */
  private fateOf({ target, cdb }: BusCommand): Fate | undefined {
    if (cdb[0] === Opcode.testUnitReady) return this.target(target) && UNTROUBLED;
    return this.lanes[target].target?.drive.beginCommand();
  }
}

type Result = Omit<Outcome, 'losesInterrupt'>;
const UNANSWERED: Result = { ending: 'unanswered', status: Status.good };
const DROPPED: Result = { ending: 'dropped', status: Status.good };

function execute(target: Target | undefined, { lun, cdb, data }: BusCommand): Result {
  if (!target) return DROPPED;
  try {
    return { ending: 'status', status: target.execute(lun, cdb, data) };
  } catch (error) {
    // The adapter learns of a shortage from the data phase.
    if (error instanceof DataShortage) return { ending: 'status', status: Status.good };
    throw error;
  }
}
