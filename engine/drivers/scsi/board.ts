import type { Sense } from '../../adapters/scsi/protocol.ts';

/** Enough for every target to have its fill of commands, so that a block is always free. */
export const COMMAND_BLOCKS = 32;
export const COMMANDS_PER_DISK = 4;

/** A SCSI command as a board wants it. The address is one that the board can reach. */
export interface Order {
  readonly target: number;
  readonly lun: number;
  readonly cdb: Uint8Array;
  readonly direction: 'in' | 'out';
  readonly address: number;
  readonly length: number;
}

export interface Result {
  readonly block: number;
  readonly trouble?: 'unanswered' | 'adapter';
  readonly sense?: Sense;
  readonly residual: number;
}

/** All that differs between the adapters, once they are found. Nothing here blocks. */
export interface Board {
  readonly interruptPending: boolean;
  reaches(address: number, length: number): boolean;
  /** Resets the board and its bus, which ends every command without a result. */
  beginReset(): void;
  /** Makes the board ready after a reset. False if its self-test has not ended well. */
  finishReset(): boolean;
  /** A command that the board does not take is left to time out. */
  send(block: number, order: Order): void;
  /** Clears the interrupt, and gives the commands that have ended. */
  collect(): Result[];
}

/** Each look at a port takes about a microsecond. */
const MOST_LOOKS = 200;

export function soon(condition: () => boolean): boolean {
  for (let look = 0; look < MOST_LOOKS; look++) if (condition()) return true;
  return false;
}
