import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { lacksShared } from '../support/needs.ts';
import { imageBytes, imagePath, imageSets, manifest, sha256 } from '../support/shared-images.ts';
import { expectedFiles, filesIn, hostPath, manifestFiles, rename, workshop } from './support.ts';

const currentOf = (set) => (set.includes('stale-b') ? 'stale-b' : set[0]);

describe.skipIf(lacksShared())('provo extract and ls', () => {
  it.each(imageSets.map((set) => [set]))(
    'give the manifest of %j, and leave no other trace',
    (set) => {
      const { path, write, ok } = workshop();
      for (const name of set) write(name, imageBytes(name));
      ok(['extract', ...set, '--to', 'out']);
      expect(filesIn(path('out'))).toEqual(expectedFiles(currentOf(set)));
      for (const { directories } of manifest(currentOf(set)).volumes) {
        for (const one of directories) expect(existsSync(path('out', hostPath(one)))).toBe(true);
      }
      for (const name of set)
        expect(sha256(readFileSync(path(name)))).toBe(manifest(name).image.sha256);
      expect(readdirSync(path()).sort()).toEqual([...set, 'out'].sort());
    },
  );

  it.each(['small3x', 'suballoc4x'])('list %s as JSON in the words of its manifest', (name) => {
    const byPath = (a, b) => a.path.localeCompare(b.path);
    const expected = manifestFiles(name).map(
      ({ path, longPath = path, size, modified, attributes }) => ({
        path,
        longPath,
        size,
        modified,
        attributes,
      }),
    );
    const listed = JSON.parse(workshop().ok(['ls', imagePath(name), '--json']));
    expect(listed.sort(byPath)).toEqual(expected.sort(byPath));
  });

  it.each(['aha154x', 'aha174x'])('work through an %s on a 64 MB machine', (adapter) => {
    const { path, ok, read } = workshop();
    const images = ['span-a', 'span-b'].map(imagePath);
    ok(['extract', ...images, ...`--to out --memory 64 --trace t --adapter ${adapter}`.split(' ')]);
    expect(filesIn(path('out'))).toEqual(expectedFiles('span-a'));
    expect(read('t')).toContain(`"module":"${adapter.toUpperCase().replace('X', '0')}.DSK"`);
  });

  it('take more images than one adapter does, and keep volumes of one name apart', () => {
    const { path, ok } = workshop();
    ok(['extract', ...['empty3x', 'empty4x', 'hotfix'].map(imagePath), '--to', 'out']);
    expect(readdirSync(path('out'))).toEqual(['SYS', 'SYS_2', 'SYS_3']);
    expect(Object.keys(filesIn(path('out/SYS_3')))).toHaveLength(manifestFiles('hotfix').length);
  });

  it('take stamps as local time, date folders too, and keep holes sparse', () => {
    const { path, image, ok } = workshop();
    image('small3x', (volume) => {
      volume.setWord(volume.find('DATA'), 40, 0x20c15041);
      volume.setWord(volume.find('LATE.DAT'), 40, 0x20c15041);
      volume.setWord(volume.find('LATE.DAT'), 48, 20_000_000);
    });
    ok('extract disk.img --to out', { env: { ...process.env, TZ: 'Asia/Tokyo' } });
    const file = statSync(path('out/SYS/DATA/LATE.DAT'));
    expect(file.mtime.toISOString()).toBe('1996-06-01T01:02:02.000Z');
    expect(statSync(path('out/SYS/DATA')).mtime).toEqual(file.mtime);
    expect(file.size).toBe(20_000_000);
    expect(file.blocks * 512).toBeLessThan(1_000_000);
  });

  it('choose files by pattern, and name a pattern that chooses none', () => {
    const { path, fails } = workshop();
    const patterns = ['sys:long directory name\\sub*', 'f012?.txt', '--only', 'SYS:NONE'];
    fails(
      ['extract', imagePath('suballoc4x'), ...patterns, '--to', 'out'],
      1,
      /Nothing matches SYS:NONE/,
    );
    const wanted = Object.keys(expectedFiles('suballoc4x')).filter((name) =>
      /F012|sub\.dir/.test(name),
    );
    expect(Object.keys(filesIn(path('out'))).sort()).toEqual(wanted.sort());
    expect(readdirSync(path('out/SYS'))).toEqual(['Long Directory Name', 'MANY']);
  });

  it('read names in the code page that is given', () => {
    const { image, ok } = workshop();
    image('mirror-a', (volume) => rename(volume, volume.find('F001.TXT'), '\x8f\x90\x88.TXT'));
    expect(ok('ls disk.img')).toContain('ÅÉê.TXT');
    expect(ok('ls disk.img --codepage 866')).toContain('ПРИ.TXT');
  });

  it('report hashes, owners and trustees, with no formula in a cell', () => {
    const { image, ok, read } = workshop();
    image('mirror-a', (volume) => {
      const number = volume.find('F001.TXT');
      volume.edit(number, (entry) => {
        entry.writeUInt32BE(0x1200ab, 28);
        entry.writeUInt32BE(7, 60);
        entry.writeUInt16LE(0x41, 84);
      });
      volume.segments[0].record.write('\x03@A1', 'latin1');
      const { area } = volume.segments[0];
      for (const copy of [64, 96, 128]) area.copy(area, copy * 512, 32 * 512, 33 * 512);
    });
    ok('extract disk.img --to out --report r.json');
    const rows = JSON.parse(read('r.json'));
    const hashes = (files) => files.map((file) => file.sha256).sort();
    expect(hashes(rows)).toEqual(hashes(manifestFiles('mirror-a')));
    expect(rows.find((row) => row.path === '@A1:MANY\\F001.TXT')).toMatchObject({
      savedAs: '@A1/MANY/F001.TXT',
      modified: '1995-02-01T20:20:20',
      attributes: 32,
      owner: '0x001200AB',
      trustees: [{ objectId: '0x00000007', rights: 'RF' }],
    });
    ok('extract disk.img --to out --report r.CSV');
    expect(read('r.CSV')).toMatch(/^'@A1:MANY\\F001.TXT,.*,0x001200AB,.*,0x00000007:RF,/m);
  });
});
