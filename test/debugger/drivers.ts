// Small x86 modules to be debugged.
import {
  arg,
  at,
  call,
  cli,
  eax,
  get,
  ifNotZero,
  inb,
  increment,
  label,
  load,
  outb,
  peek,
  raw,
  set,
  sti,
  store,
  tag,
  u32s,
} from '../support/x86.ts';
import { addCard, ramDisk } from '../verifier/drivers.ts';

/** A call of one of the module's own functions. */
export const callLocal = (name) => [raw('b8'), at(name), raw('ffd0')];

/** `start` calls `outer`, which calls `inner`, which adds 1 to `counter`. All that, three times. */
export const nested = {
  data: { greeting: Buffer.from('Hello, world\0'), counter: 4 },
  functions: {
    start: [
      raw('bb'),
      u32s(3),
      label('again'),
      callLocal('outer'),
      label('back'),
      raw('4b 75f6'),
      label('done'),
    ],
    outer: [callLocal('inner'), label('returned'), call('GetCurrentTime')],
    inner: [label('count'), increment('counter'), label('counted'), load(get('counter'))],
  },
};

const SECTORS = 64;
const ONE_SECTOR_A_REQUEST = 0;
const READ_SECTORS = 0x20;

/**
 * Reads from the IDE master by interrupt. The service routine takes as many words as `words` says,
 * and ends the request with `code`.
 */
export const ideReader = {
  data: { words: u32s(0x100) },
  functions: {
    ...ramDisk().functions,
    start: [
      tag('interrupt'),
      cli,
      call('SetHardwareInterrupt', 14, at('service'), get('interrupt'), 0, 0, 0),
      sti,
      addCard(),
    ],
    scan: [
      ifNotZero(get('disk'), raw('c9c3')),
      call('AddDiskDevice', '\x03IDE', at('poll'), SECTORS, ONE_SECTOR_A_REQUEST, 0, 0, arg(0), 16),
      store('disk'),
    ],
    poll: [
      ifNotZero(get('request'), raw('c9c3')),
      call('GetRequest', get('disk'), 0),
      store('request'),
      ifNotZero(
        eax,
        call('GetRequest', get('disk'), eax),
        [outb(0x1f6, 0xe0), outb(0x1f2, 1), outb(0x1f4, 0), outb(0x1f5, 0)],
        [peek(get('request'), 12), raw('ba f3010000 ee')],
        outb(0x1f7, READ_SECTORS),
      ),
    ],
    service: [
      inb(0x1f7),
      [peek(get('request'), 16), raw('89c7')],
      [load(get('words')), raw('89c1 ba f0010000')],
      [label('transfer'), raw('f3666d'), label('transferred')],
      call('CDoEndOfInterrupt', 14),
      [load(get('code')), raw('8b0d'), at('request'), raw('66894108')],
      [set('finished', get('request')), set('request', 0)],
      call('PutRequest', get('disk'), get('finished')),
      callLocal('poll'),
    ],
  },
};
