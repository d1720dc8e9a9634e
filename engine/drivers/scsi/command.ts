import { cdbLength, putBig, type Sense } from '../../adapters/scsi/protocol.ts';

/** With an `address`, data moves to or from guest memory; else from `bytes`, or into the reply. */
export interface Data {
  readonly direction: 'in' | 'out';
  readonly length: number;
  readonly address?: number;
  readonly bytes?: Uint8Array;
}

export interface Command {
  readonly cdb: Uint8Array;
  readonly data?: Data;
  readonly lun?: number;
  /** It moves a tape, so it must not be repeated when nobody knows whether it ran. */
  readonly once?: boolean;
}

/**
 * Why a command has no status from its target. `timeout` caused a reset of the adapter, and
 * `reset` was caught in one. `withdrawn`: the device went out of use first.
 */
export type Trouble = 'unanswered' | 'adapter' | 'timeout' | 'reset' | 'withdrawn';

export interface Reply {
  readonly trouble?: Trouble;
  readonly sense?: Sense;
  readonly transferred: number;
  /** What came in for a command without an address. */
  readonly bytes: Uint8Array;
}

/** Work on a device, written as straight code: it yields each command, and gets its reply. */
export type Job<Result = number> = Generator<Command, Result, Reply>;

/** A command of the length that its opcode implies. A field is one byte unless it says otherwise. */
export function cdb(
  opcode: number,
  ...fields: (readonly [offset: number, value: number, length?: number])[]
): Uint8Array {
  const bytes = new Uint8Array(cdbLength(opcode) ?? 0);
  bytes[0] = opcode;
  for (const [offset, value, length = 1] of fields) putBig(bytes, offset, length, value);
  return bytes;
}

export const inward = (length: number, address?: number): Data => ({
  direction: 'in',
  length,
  address,
});
export const outward = (length: number, address: number): Data => ({
  direction: 'out',
  length,
  address,
});
export const sending = (bytes: Uint8Array): Data => ({
  direction: 'out',
  length: bytes.length,
  bytes,
});
