import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lacksShared } from '../support/needs.ts';
import { manifest, sha256 } from '../support/shared-images.ts';
import { expectedFiles, filesIn, manifestFiles, rename, workshop } from './support.ts';

const hashesOf = (files) =>
  Object.values(files)
    .map((file) => file.sha256)
    .sort();

describe.skipIf(lacksShared())('an extraction', () => {
  it.each(['small3x', 'suballoc4x'])('keeps every file of %s inside, whatever its name', (name) => {
    const { path, image, run } = workshop();
    const names = [
      '..',
      '.',
      '../../X',
      '..\\..\\X',
      '/X',
      'A\x1b[2J\n',
      'CON',
      'nul.txt',
      'same',
      'SAME',
    ];
    names.push('SAME', 'SAME.', 'SAME ', 'DIR', 'DIR');
    image(name, (volume) => {
      const spell = (number, text) => {
        rename(volume, number, text);
        const long = volume.entry(number).readUInt32LE(124);
        if (long) rename(volume, long, text);
      };
      names.forEach((text, n) => spell(volume.find(`F00${10 + n}.TXT`), text));
      spell(volume.find('SIZES'), '..');
      spell(volume.find('F0100.TXT'), 'F0101.TXT');
    });
    const { status, stderr } = run('extract disk.img --to a/b/out');
    expect(status).toBe(0);
    expect(stderr).toContain('CON is saved under the name "_CON"');
    expect(stderr + run('ls disk.img').stdout).not.toContain('\x1b');
    const saved = filesIn(path('a/b/out/SYS'));
    expect(hashesOf(saved)).toEqual(hashesOf(manifestFiles(name)));
    expect(Object.keys(filesIn(path()))).toHaveLength(Object.keys(saved).length + 1);
    const folded = Object.keys(saved).map((file) => file.toUpperCase());
    expect(new Set(folded).size).toBe(folded.length);
  });

  it("stays inside whatever the volume's own name", () => {
    const { path, image, ok } = workshop();
    image('mirror-a', (volume) => {
      const { area } = volume.segments[0];
      for (const copy of [32, 64, 96, 128]) area.write('\x04../X', copy * 512 + 32, 'latin1');
    });
    ok('extract disk.img --to a/out');
    expect(readdirSync(path('a'))).toEqual(['out']);
    expect(hashesOf(filesIn(path('a/out')))).toEqual(hashesOf(manifestFiles('mirror-a')));
  });

  it("can be repeated, and replaces a user's file only when forced", () => {
    const { path, image, ok, write, read, fails } = workshop();
    image('mirror-a');
    ok('extract disk.img --to out');
    ok('extract disk.img --to out');
    write('out/SYS/MANY/F001.TXT', 'x'.repeat(102));
    fails('extract disk.img --to out', 1, /F001.TXT exists and is different. Add --force/);
    expect(read('out/SYS/MANY/F001.TXT')).toBe('x'.repeat(102));
    ok('extract disk.img --to out --force');
    expect(filesIn(path('out'))).toEqual(expectedFiles('mirror-a'));
  });

  it('follows no link that lies in the target', () => {
    const { path, image, fails } = workshop();
    image('mirror-a');
    mkdirSync(path('out/SYS/MANY'), { recursive: true });
    mkdirSync(path('elsewhere'));
    symlinkSync(path('elsewhere'), path('out/SYS/DATA'));
    symlinkSync(path('elsewhere/file'), path('out/SYS/MANY/F001.TXT'));
    fails('extract disk.img --to out', 1, /DATA is a link, where a folder is needed/);
    fails('extract disk.img --to out --force', 1, /DATA is a link/);
    expect(readdirSync(path('elsewhere'))).toEqual([]);
    expect(existsSync(path('out/SYS/MANY/F001.TXT'))).toBe(true);
  });

  it('never writes over the image that it reads', () => {
    const { path, image, fails } = workshop();
    const source = 'out/SYS/MANY/F001.TXT';
    image('mirror-a');
    mkdirSync(path('out/SYS/MANY'), { recursive: true });
    renameSync(path('disk.img'), path(source));
    for (const danger of ['--force', `--report ${source}`, `--trace ${source}`]) {
      fails(`extract ${source} --to out ${danger}`, 1, /is one of the files being read/);
    }
    expect(sha256(readFileSync(path(source)))).toBe(manifest('mirror-a').image.sha256);
  });
});
