import {
  arg,
  at,
  call,
  cli,
  eax,
  get,
  ifNotZero,
  increment,
  loadX86,
  note,
  peek,
  poke16,
  raw,
  set,
  store,
  storeFlags,
  tag,
} from '../../support/x86.ts';

export const leave = raw('c9c3');

/** A driver that leaves its requests to the test, and notes each IOCTL as subfunction and function. */
function diskDriver({
  driveSizes = 0x70000,
  disks = ['disk'],
  deleteDevice = 0,
  functions = {},
  inStart = [],
} = {}) {
  const addDisk = (name) => [
    call(
      'AddDiskDevice',
      '\x09Test disk',
      at('ioPoll'),
      6400,
      driveSizes,
      0x00c80210,
      0x01020304,
      arg(0),
      64,
    ),
    store(name),
  ];
  return {
    data: { config: 0x4e },
    functions: {
      start: [
        tag('diskDriver'),
        call(
          'AddDiskSystem',
          arg(0),
          at('config'),
          at('ioctlPoll'),
          at('scan'),
          deleteDevice,
          1,
          get('diskDriver'),
          32,
        ),
        store('card'),
        inStart,
      ],
      scan: [
        increment('scans'),
        ifNotZero(get('scanned'), leave),
        set('scanned', 1),
        disks.map(addDisk),
      ],
      ioPoll: [increment('polls'), storeFlags('pollFlags')],
      ioctlPoll: [
        call('GetIOCTL', arg(0), 0),
        store('ioctl'),
        peek(eax, 8),
        raw('c1e810'),
        note(eax),
        poke16(get('ioctl'), 8, 0),
        call('PutIOCTL', arg(0), get('ioctl')),
        store('putIoctl'),
      ],
      take: [cli, call('GetRequest', get('disk'), arg(0)), leave],
      finish: [
        cli,
        poke16(arg(0), 8, 1),
        call('PutRequest', get('disk'), arg(0)),
        storeFlags('putFlags'),
        leave,
      ],
      alert: [cli, call('AlertDevice', get('disk'), arg(0))],
      remove: [call('RemoveDiskDevice', get('disk'), 2), set('removed', 1)],
      erase: [call('DeleteDiskDevice', get('disk'))],
      eraseCard: [call('DeleteDiskSystem', get('card'), 2)],
      ...functions,
    },
  };
}

export function withDisk(machine, options) {
  // The search for partitions would wait for requests that only the test completes.
  machine.server.storage.rescan = function* () {};
  const test = loadX86(machine, diskDriver(options));
  const { kernel } = machine;
  const [device] = kernel.devices.all;
  const background = (task) => {
    const process = kernel.scheduler.spawn('test', task);
    machine.sleep(1);
    return process;
  };
  return {
    ...test,
    device,
    background,
    ask: (sector) => background(device.read(sector, new Uint8Array(512))),
    take: (request = 0) => test.enter('take', 'ioPoll', request),
    finish: (request) => test.enter('finish', 'ioPoll', request),
    alert: (condition) => [test.enter('alert', 'ioPoll', condition), machine.sleep(1)],
    sectorOf: (request) => kernel.memory.readU32(request + 12),
  };
}
