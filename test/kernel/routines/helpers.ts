import { expect } from 'vitest';
import {
  arg,
  at,
  call,
  callPointer,
  eax,
  get,
  loadX86,
  note,
  returns,
  store,
} from '../../support/x86.ts';

const textOf = (test, name, length) => Buffer.from(test.bytes(name, length)).toString('latin1');

export default [
  [
    'CMovB CMovW CMovD CSetB CSetW CSetD',
    'copy and fill in their units',
    (boot) => {
      const start = [
        ['CMovB', 'CMovW', 'CMovD'].map((name, i) =>
          call(name, 'abcdefghij', at('moved', 10 * i), 2),
        ),
        ['CSetB', 'CSetW', 'CSetD'].map((name, i) =>
          call(name, 0x34333231, at('filled', 10 * i), 2),
        ),
      ];
      const dots = Buffer.from('.'.repeat(30));
      const test = loadX86(boot(), { data: { moved: dots, filled: dots }, functions: { start } });
      expect([textOf(test, 'moved', 30), textOf(test, 'filled', 30)]).toEqual([
        'ab........abcd......abcdefgh..',
        '11........1212......12341234..',
      ]);
    },
  ],
  [
    'CMovB',
    'is an abend with a pointer outside memory',
    (boot) => {
      const start = [call('CMovB', 0x7fff0000, at('log'), 4)];
      expect(() => loadX86(boot(), { functions: { start } })).toThrow(
        /CMovB was passed a bad pointer: read of address 7FFF0000h.*TEST.DSK\+/,
      );
    },
  ],
  [
    'CStrLen CStrCpy CStrCmp CStriCmp',
    'work on zero-terminated strings',
    (boot) => {
      const calls = [
        ['CStrLen', 'NetWare'],
        ['CStrCpy', at('copy'), 'abc'],
        ['CStrCmp', 'abc', 'ABC'],
        ['CStriCmp', 'abc', 'ABC'],
        ['CStriCmp', 'ab', 'ABC'],
      ];
      const test = loadX86(boot(), {
        data: { copy: Buffer.from('......') },
        functions: { start: calls.map((args) => [call(...args), note(eax)]) },
      });
      expect([test.log(), textOf(test, 'copy', 6)]).toEqual([
        [7, test.addressOf('copy'), 1, 0, 0xffffffff],
        'abc\0..',
      ]);
    },
  ],
  [
    'RingTheBell',
    'rings an attended console',
    (boot) => {
      const machine = boot({ attended: true });
      loadX86(machine, { functions: { start: [call('RingTheBell')] } });
      expect(machine.output).toContain('\x07');
    },
  ],
  [
    'ImportPublicSymbol GetFileServerMajorVersionNumber GetFileServerMinorVersionNumber',
    'find what this version and the loaded modules have',
    (boot) => {
      const results = (os) => {
        const machine = boot({ os });
        loadX86(
          machine,
          { functions: { Answer: [returns(42)] }, exports: ['Answer'] },
          { name: 'LIB' },
        );
        const find = (name) =>
          call('ImportPublicSymbol', arg(0), String.fromCharCode(name.length) + name);
        const start = [
          ['Answer', 'GetFileServerMajorVersionNumber', 'GetFileServerMinorVersionNumber'].map(
            (name) => [find(name), store('found'), callPointer(get('found')), note(eax)],
          ),
          ['NetWareAlert', 'Nothing'].map((name) => [find(name), note(eax)]),
        ];
        const log = loadX86(machine, { functions: { start } }).log();
        expect(machine.script('UNLOAD LIB').text).toContain('in use by TEST.DSK');
        return [...log.slice(0, 3), ...log.slice(3).map(Boolean)];
      };
      expect([results('3.12'), results('4.11')]).toEqual([
        [42, 3, 12, false, false],
        [42, 4, 11, true, false],
      ]);
    },
  ],
  [
    'ReadRoutine',
    'reads the custom data, and nothing past the file',
    (boot) => {
      const read = (size) => [callPointer(arg(6), arg(5), arg(7), at('buffer'), size), note(eax)];
      const test = loadX86(boot(), {
        customData: Buffer.from('microcode'),
        data: { buffer: 16 },
        functions: { start: [read(arg(8)), read(10)] },
      });
      expect([test.log(), textOf(test, 'buffer', 10)]).toEqual([[0, 1], 'microcode\0']);
    },
  ],
];
