import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { installedElectron } from '../../main/desktop/launcher.ts';
import { provo, scratchFolder } from '../support/cli.ts';

/** A stand-in for the `electron` package, whose installer does only what the test says. */
function packageWith(installer) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'dist'));
  writeFileSync(join(folder, 'install.js'), installer);
  return folder;
}

describe('finding Electron', () => {
  it('installs it on first use', async () => {
    const folder = packageWith(`const fs = require('fs');
      fs.writeFileSync(__dirname + '/dist/electron', '');
      fs.writeFileSync(__dirname + '/path.txt', 'electron');`);
    expect(await installedElectron(folder, 100_000)).toBe(join(folder, 'dist/electron'));
  });

  it('says why there is none', async () => {
    expect(await installedElectron(undefined)).toEqual({ reason: 'it is not installed' });
    expect(await installedElectron(packageWith('process.exit(1)'), 100_000)).toEqual({
      reason: 'its download failed',
    });
  });

  it('does not wait for a slow download', async () => {
    const folder = packageWith('setTimeout(() => {}, 3000)');
    expect(await installedElectron(folder, 10)).toEqual({ reason: 'it is still downloading' });
  });
});

describe('provo without a command', () => {
  it('takes a mistyped command for wrong usage', () => {
    const { status, stderr } = provo(['extrct', 'disk.img']);
    expect(status).toBe(2);
    expect(stderr).toMatch(/"extrct" is neither a command nor a file.*extract/);
  });

  it('names an image that is not there', () => {
    expect(provo(['gone.img'])).toMatchObject({
      status: 1,
      stderr: 'provo: gone.img: no such file or folder.\n',
    });
  });

  it.skipIf(process.platform === 'win32')(
    'hands its sources to Electron, to be run on this Node',
    () => {
      const cwd = scratchFolder();
      const program = join(cwd, 'electron');
      writeFileSync(program, '#!/bin/sh\necho "$PROVO_NODE" "$1" "$2"\n', { mode: 0o755 });
      const env = { PATH: process.env.PATH, DISPLAY: 'none', PROVO_ELECTRON: program };
      const { status, stdout } = provo(['electron'], { cwd, env });
      expect(status).toBe(0);
      expect(stdout).toMatch(new RegExp(`^${process.execPath} .*desktop.cjs .*/electron\n$`));
    },
  );
});
