import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { MemoryDos } from '../../main/machine/memory-dos.ts';
import {
  addLoadLine,
  changeLoadLine,
  readStartup,
  removeLoadLine,
} from '../../main/machine/startup-file.ts';

const ide = { name: 'ide', kind: 'ide', port: 0x1f0, irq: 14 };
const scsi = { name: 'aha154x', kind: 'aha154x', port: 0x334, irq: 11, dma: 5 };

function driveWith(content) {
  const dos = new MemoryDos();
  dos.write(['STARTUP.NCF'], Buffer.from(content));
  return dos;
}

describe('LOAD lines in STARTUP.NCF', () => {
  it('go after the last LOAD, ahead of commands that need the disks', () => {
    const dos = driveWith('load isadisk\nmount all');
    addLoadLine(dos, scsi);
    expect(readStartup(dos)).toBe('load isadisk\nLOAD AHA1540 PORT=334\nmount all\n');
  });

  it('are not added twice, however the user spelled them', () => {
    const typed = ' load c:\\server\\aha1540.dsk, Port = 334h\n';
    const dos = driveWith(typed);
    addLoadLine(dos, scsi);
    expect(readStartup(dos)).toBe(typed);
  });

  it("become comments where they are the user's own", () => {
    const dos = driveWith('load isadisk /b\nLOAD IDE PORT=170 INT=F\nLOAD MINE PORT=1F0\n');
    removeLoadLine(dos, ide);
    expect(readStartup(dos)).toBe(
      '# load isadisk /b\nLOAD IDE PORT=170 INT=F\nLOAD MINE PORT=1F0\n',
    );
  });

  it('follow a change of settings in place', () => {
    const dos = driveWith('LOAD IDE PORT=1F0 INT=E\nLOAD OTHER\n');
    changeLoadLine(dos, ide, { ...ide, port: 0x170, irq: 15 });
    expect(readStartup(dos)).toBe('LOAD IDE PORT=170 INT=F\nLOAD OTHER\n');
  });

  it('come and go without changing a byte of a file, however it was saved', () => {
    const files = fc.record({
      lines: fc.array(fc.constantFrom('# Müller', 'LOAD IDE', 'REM ÿ', 'SET X = 1'), {
        minLength: 1,
      }),
      end: fc.constantFrom('\n', '\r\n', '\r'),
      encoding: fc.constantFrom('utf8', 'cp437', 'utf-16le', 'utf-16be'),
      addBOM: fc.boolean(),
      tail: fc.constantFrom('', '\x1a', '\x1aleft over'),
    });
    fc.assert(
      fc.property(files, ({ lines, end, encoding, addBOM, tail }) => {
        const saved = iconv.encode(lines.join(end) + end + tail, encoding, { addBOM });
        const dos = driveWith(saved);
        addLoadLine(dos, scsi);
        expect(readStartup(dos).split('\n')).toContain('LOAD AHA1540 PORT=334');
        removeLoadLine(dos, scsi);
        expect(Buffer.from(dos.read(['STARTUP.NCF']))).toEqual(saved);
      }),
    );
  });
});
