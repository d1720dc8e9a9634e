// IOCTL group 0, for a fixed disk.
import { Command } from '../../adapters/ide/protocol.ts';
import {
  Completion,
  DEVICE_TYPES,
  DeviceIdentity,
  DeviceStatus,
  DeviceStatusFlag,
  Ioctl,
  type IOCTLRequest,
  type Os,
  succeeded,
  VerifyMode,
} from '../../kernel/driver-api.ts';
import { type Job, perform } from './jobs.ts';
import { describeDrive, type Identity, type Unit } from './unit.ts';

export interface IoctlWork {
  readonly os: Os;
  readonly unit: Unit;
  readonly identity: Identity;
  readonly request: IOCTLRequest;
  readonly serverVerifies: boolean;
}

export function* ioctl(work: IoctlWork): Job {
  const { unit, request } = work;
  switch ((request.Function << 8) | request.SubFunction) {
    case Ioctl.activateDevice:
      return yield* activate(unit);
    case Ioctl.deactivateDevice:
      unit.active = false;
      return Completion.noError;
    case Ioctl.deviceVerifyMode:
      return verifyMode(work);
    case Ioctl.identifyDevice:
      return identifyDevice(work);
    case Ioctl.returnDeviceStatus:
      return deviceStatus(work);
    case Ioctl.logicalDeviceMount:
      return unit.active ? Completion.noError : Completion.deviceNotActive;
    case Ioctl.logicalDeviceDismount:
      if (!unit.active) return Completion.deviceNotActive;
      return yield* perform(unit, { command: Command.flushCache });
    // An IDE drive is formatted at its factory, keeps its defects to itself, and has no door.
    case Ioctl.format:
    case Ioctl.returnBadBlockInfo:
    case Ioctl.lockDeviceMedia:
    case Ioctl.unlockDeviceMedia:
    case Ioctl.ejectMedia:
      return Completion.notSupportedByDevice;
    default:
      return Completion.notSupportedByDriver;
  }
}

function* activate(unit: Unit): Job {
  unit.multipleIsSet = false;
  const code = yield* perform(unit, { command: Command.recalibrate });
  unit.active = succeeded(code);
  return code;
}

function verifyMode({ os, unit, request, serverVerifies }: IoctlWork): number {
  const mode = os.memory.readU8(request.IOCTLBuffer);
  if (mode > VerifyMode.ask) return Completion.deviceParameterError;
  const serverMode = serverVerifies ? VerifyMode.software : VerifyMode.off;
  if (mode === VerifyMode.ask)
    os.memory.writeU8(request.IOCTLBuffer, unit.verifyMode ?? serverMode);
  else unit.verifyMode = mode;
  return Completion.noError;
}

function identifyDevice({ os, unit, identity, request }: IoctlWork): number {
  const [vendor, ...product] = identity.model.split(' ');
  const padded = (text: string): Uint8Array =>
    Buffer.from(text.padEnd(DeviceIdentity.size), 'latin1');
  Object.assign(os.struct(DeviceIdentity, request.IOCTLBuffer), {
    DriveType: DEVICE_TYPES.indexOf('disk'),
    Target: unit.position,
    LUN: 0,
    Vendor: padded(vendor),
    Product: padded(product.join(' ')),
    Revision: padded(identity.firmware),
  });
  return Completion.noError;
}

function deviceStatus({ os, unit, identity, request }: IoctlWork): number {
  const { totalSize, driveSizes, driveParameters } = describeDrive(identity);
  Object.assign(os.struct(DeviceStatus, request.IOCTLBuffer), {
    TotalSize: totalSize,
    DriveSizes: driveSizes,
    DriveParameters: driveParameters,
    Flags: unit.active ? DeviceStatusFlag.active : 0,
  });
  return Completion.noError;
}
