import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, renameSync, truncateSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { cliPath, provo } from '../support/cli.ts';
import { contentsOf, MB, noise, patch, sampleDisk, scratch, writeTo } from './support.ts';

const inFolder =
  (at) =>
  (...args) =>
    provo(args, { cwd: at() });

test('create and info agree on size and geometry', () => {
  const run = inFolder(scratch());
  expect(run('disk', 'create', 'neue Platte ü', '--size', '100m').stdout).toBe(
    'Created neue Platte ü, 100 MB.\n',
  );
  expect(run('disk', 'info', 'neue Platte ü').stdout).toMatch(/Size +100 MB \(104,857,600 bytes\)/);
  run('disk', 'create', 'old', '--geometry', '615/4/17');
  expect(JSON.parse(run('disk', 'info', 'old', '--json').stdout)).toMatchObject({
    bytes: 615 * 4 * 17 * 512,
    geometry: { cylinders: 615, heads: 4, sectorsPerTrack: 17 },
  });
  expect(run('disk', 'create', 'old', '--size', '1M')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/--force/),
  });
});

test.each([
  'create a',
  'create a --size lots',
  'create a --size 100',
  'create a --size 3T',
  'create a --geometry 10/0/17',
  'create a --geometry 10/4/17 --size 1M',
  'export a b.vmdk',
  'snapshot a --delete',
])('"%s" is wrong usage', (line) => {
  const at = scratch();
  expect(inFolder(at)('disk', ...line.split(' '))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^provo: /),
  });
  expect(readdirSync(at())).toEqual([]);
});

test('import, verify and export go round, and damage fails the last two', () => {
  const at = scratch();
  const run = inFolder(at);
  at('image', sampleDisk());
  for (const line of ['import image a', 'verify a', 'export a out']) {
    expect(run('disk', ...line.split(' '))).toMatchObject({ status: 0, stderr: '' });
  }
  expect(readFileSync(at('out')).equals(sampleDisk())).toBe(true);
  patch(at('a'), readFileSync(at('a')).indexOf(noise(16)), 'damage');
  expect(run('disk', 'verify', 'a')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/sectors 0 to 127/),
  });
  expect(run('disk', 'export', 'a', 'bad').status).toBe(1);
  expect(readdirSync(at()).sort()).toEqual(['a', 'image', 'out']);
});

test('a moved machine is snapshotted and reverted as a whole', async () => {
  const at = scratch();
  const run = inFolder(at);
  run('new', 'lab');
  expect(run('attach', 'lab', at('a.img', noise(MB)), at('b.img', noise(MB))).status).toBe(0);
  renameSync(at('lab'), at('moved'));
  expect(run('disk', 'snapshot', 'moved', 'before').status).toBe(0);
  const paths = readdirSync(at('moved/disks')).map((name) => at(`moved/disks/${name}`));
  expect(paths).toHaveLength(2);
  for (const path of paths) await writeTo(path, 0, noise(512, 2));
  expect(run('disk', 'revert', 'moved', 'other').stderr).toMatch(
    /no snapshot named "other"\. It has: before\./,
  );
  expect(run('disk', 'revert', 'moved', 'before').status).toBe(0);
  for (const path of paths) expect((await contentsOf(path)).equals(noise(MB))).toBe(true);
  expect(run('disk', 'snapshot', 'moved', '--list').stdout).toMatch(/^before {2}\d{4}-/);
  run('disk', 'snapshot', 'moved', 'before', '--delete');
  expect(JSON.parse(run('disk', 'snapshot', 'moved', '--json').stdout)).toEqual([]);
  renameSync(at('a.img'), at('c.img'));
  expect(run('disk', 'info', paths[0])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/missing/),
  });
  expect(run('disk', 'relink', paths[0], 'c.img').status).toBe(0);
  expect(run('disk', 'info', paths[0]).stdout).toMatch(/c\.img \(raw\)/);
});

test.skipIf(process.platform === 'win32')(
  'Ctrl-C cancels an import and leaves nothing',
  async () => {
    const at = scratch();
    truncateSync(at('image', ''), 500 * 1024 * MB);
    const child = spawn(process.execPath, [
      cliPath(),
      'disk',
      'import',
      at('image'),
      at('a.pdisk'),
    ]);
    try {
      await vi.waitFor(() => expect(readdirSync(at())).toHaveLength(2), { timeout: 30_000 });
    } finally {
      child.kill('SIGINT');
    }
    expect(await once(child, 'exit')).toEqual([1, null]);
    expect(readdirSync(at())).toEqual(['image']);
  },
);

test.skipIf(process.platform === 'win32')(
  'a full host disk fails a put with an alert that says why',
  () => {
    const at = scratch();
    const run = inFolder(at);
    run('new', 'lab');
    run('disk', 'create', 'a.pdisk', '--size', '20M');
    run('attach', 'lab', 'a.pdisk');
    expect(run('format', 'lab', '--volume', 'SYS').status).toBe(0);
    const put = [
      process.execPath,
      cliPath(),
      'put',
      at('lab'),
      at('BIG.BIN', noise(8 * MB)),
      'SYS:',
    ];
    expect(spawnSync('sh', ['-c', 'ulimit -f 4096 && exec "$@"', 'sh', ...put]).status).toBe(1);
    expect(run('alerts', 'lab').stdout).toMatch(
      /a\.pdisk cannot be written: the host disk is full/,
    );
    expect(run('disk', 'verify', 'a.pdisk').status).toBe(0);
    expect(run('check', 'lab').status).toBe(0);
  },
);
