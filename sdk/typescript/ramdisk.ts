// An 8 MB disk in the host's memory: the least that a disk driver must do.
//   provo run server --host-driver ramdisk.ts -c 'LOAD RAMDISK' -c 'LIST DEVICES'
import {
  type BuiltInDriver,
  Completion,
  type DriverEntries,
  IOConfig,
  IOCTLRequest,
  IOFunction,
  IORequest,
  type Os,
  REMOVAL_STATUS,
  SECTOR_BYTES,
  Signature,
  type Task,
} from 'provo/driver';

const CYLINDERS = 32;
const HEADS = 16;
const SECTORS_PER_TRACK = 32;
const SECTORS = CYLINDERS * HEADS * SECTORS_PER_TRACK;
/** Requests of up to 2 to this power of sectors. */
const BLOCK_SHIFT = 7;

function create(os: Os): DriverEntries {
  const contents = new Uint8Array(SECTORS * SECTOR_BYTES);
  let card = 0;
  let disk = 0;

  function transfer(request: IORequest): number {
    const { Parameter1: count, Parameter2: first, Parameter3: buffer } = request;
    if (first + count > SECTORS) return Completion.deviceParameterError;
    const sectors = contents.subarray(first * SECTOR_BYTES, (first + count) * SECTOR_BYTES);
    if (request.Function === IOFunction.randomRead) os.memory.write(buffer, sectors);
    else if (request.Function === IOFunction.randomWrite)
      sectors.set(os.memory.read(buffer, sectors.length));
    else return Completion.notSupportedByDevice;
    return Completion.noError;
  }

  // A routine does nothing unless it is called with `yield*`.
  function* ioPoll(_disk: number, address: number): Task {
    const request = os.struct(IORequest, yield* os.GetRequest({ disk, request: address }));
    request.CompletionCode = transfer(request);
    yield* os.PutRequest({ disk, request });
  }

  function* ioctlPoll(_card: number, address: number): Task {
    const request = os.struct(IOCTLRequest, yield* os.GetIOCTL({ card, request: address }));
    request.CompletionCode = Completion.notSupportedByDriver;
    yield* os.PutIOCTL({ card, request });
  }

  function* scanForDevices(): Task {
    disk ||= yield* os.AddDiskDevice({
      name: 'RAM disk',
      ioPoll,
      totalSize: SECTORS,
      driveSizes: BLOCK_SHIFT << 16,
      driveParameters: (CYLINDERS << 16) | (HEADS << 8) | SECTORS_PER_TRACK,
      driveId: 0,
      card,
      size: 0,
    });
  }

  return {
    *start(module) {
      const signature = Signature.diskDriver;
      const tag = yield* os.AllocateResourceTag({ module, description: 'RAM disk', signature });
      if (tag === 0) return 1;
      card = yield* os.AddDiskSystem({
        module,
        config: os.staticData(IOConfig.size),
        ioctlPoll,
        scanForDevices,
        deleteDevice: 0,
        novellNumber: 0,
        tag,
        size: 0,
      });
      return card === 0 ? 1 : 0;
    },
    check: (screen) => os.CheckDiskCard({ card, screen }),
    *unload() {
      if (disk !== 0) {
        yield* os.RemoveDiskDevice({ disk, status: REMOVAL_STATUS });
        yield* os.DeleteDiskDevice({ disk });
      }
      yield* os.DeleteDiskSystem({ card, status: REMOVAL_STATUS });
    },
  };
}

const driver: BuiltInDriver = {
  names: ['RAMDISK'],
  description: 'RAM disk',
  reentrant: false,
  create,
};
export default driver;
