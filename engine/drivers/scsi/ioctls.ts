import {
  Completion,
  Ioctl,
  IOCTL_BUFFERS,
  IOCTLS_OF_311,
  type IOCTLRequest,
  type Os,
} from '../../kernel/driver-api.ts';
import { CommandFailure } from './ask.ts';
import type { Job } from './command.ts';
import { ioctlCode } from './completion-codes.ts';
import { DEVICE_IOCTLS } from './device-ioctls.ts';
import { PICKER_IOCTLS } from './picker-ioctls.ts';
import type { Unit } from './unit.ts';

export interface IoctlWork {
  readonly unit: Unit;
  readonly os: Os;
  /** The request's IOCTLBuffer. */
  readonly buffer: number;
}

/** A handler that returns nothing has succeeded. */
export type IoctlHandler<Work = IoctlWork> = (work: Work) => Job<void> | Job<number | undefined>;
export type IoctlHandlers = Readonly<Partial<Record<number, IoctlHandler>>>;

const KNOWN: readonly number[] = Object.values(Ioctl);
const ON_FAILED_DEVICES: readonly number[] = [Ioctl.activateDevice, Ioctl.deactivateDevice];

/** What a number can mean on this version of NetWare, in the numbering of 3.12 and later. */
function meaningsOf(number: number, { isOn311 }: Unit): number[] {
  if (!isOn311 || number <= Ioctl.ejectMedia) return KNOWN.filter((code) => code === number);
  return KNOWN.filter((code) => IOCTLS_OF_311.get(code) === number);
}

/** Carries out an IOCTL, and returns its completion code. */
export function* serveIoctl(unit: Unit, request: IOCTLRequest, os: Os): Job {
  const meanings = meaningsOf((request.Function << 8) | request.SubFunction, unit);
  if (meanings.length === 0) return Completion.notSupportedByDriver;
  const handlers: IoctlHandlers = {
    ...DEVICE_IOCTLS,
    ...(unit.picker && PICKER_IOCTLS[unit.picker.kind]),
  };
  const code = meanings.find((meaning) => handlers[meaning]) ?? meanings[0];
  const handler = handlers[code];
  if (!handler) return Completion.notSupportedByDevice;
  if (unit.failed && !ON_FAILED_DEVICES.includes(code)) return Completion.deviceNotActive;
  const buffer = request.IOCTLBuffer;
  const needsBuffer = code === Ioctl.deviceVerifyMode || IOCTL_BUFFERS[code] !== undefined;
  if (needsBuffer && buffer === 0) return Completion.systemParameterError;
  try {
    return (yield* handler({ unit, os, buffer })) ?? Completion.noError;
  } catch (error) {
    if (!(error instanceof CommandFailure)) throw error;
    return ioctlCode(error.reply);
  }
}
