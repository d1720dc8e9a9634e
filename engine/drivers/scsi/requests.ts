import {
  Completion,
  type GuestMemory,
  type IORequest,
  SECTOR_BYTES,
} from '../../kernel/driver-api.ts';
import { CommandFailure } from './ask.ts';
import { BLOCK_REQUESTS } from './block-requests.ts';
import type { Job } from './command.ts';
import { requestCode } from './completion-codes.ts';
import { TAPE_REQUESTS } from './tape-requests.ts';
import type { Unit } from './unit.ts';

export interface RequestWork {
  readonly unit: Unit;
  readonly request: IORequest;
  readonly memory: GuestMemory;
}

export type RequestHandler = (work: RequestWork) => Job;
export type RequestHandlers = Readonly<Partial<Record<number, RequestHandler>>>;

/** By function code. */
export function handlersOf({ type }: Unit): RequestHandlers {
  return type === 'tape' ? TAPE_REQUESTS : BLOCK_REQUESTS[type];
}

/** Carries out an I/O request, and returns its completion code. */
export function* serveRequest(work: RequestWork): Job {
  const handler = handlersOf(work.unit)[work.request.Function];
  if (!work.unit.takesRequests) return Completion.deviceNotActive;
  if (!handler) return Completion.notSupportedByDevice;
  const isTooLong = work.request.Parameter1 * SECTOR_BYTES > work.unit.mostBytes;
  if (isTooLong && work.unit.type !== 'tape') return Completion.nonMediaError;
  try {
    return yield* handler(work);
  } catch (error) {
    if (!(error instanceof CommandFailure)) throw error;
    return requestCode(error.reply);
  }
}
