// What becomes of files that are dropped on a browser, which has to upload them.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { absent, findProgram } from '../support/needs.ts';
import { imageWith, LETTER, machineWith, writeTree } from './support/machines.js';
import { expect, test } from './support/workstation.js';

/** Keeps uploads from starting until the function that it gives is called. */
async function holdUploads(page) {
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await page.route('**/upload?*', async (route) => {
    if (route.request().method() === 'PUT') await held;
    await route.continue();
  });
  return release;
}

function rawImage(tools) {
  return imageWith(tools, { 'LETTER.TXT': LETTER }).replace(/\.gz$/, '');
}

test('a copy stays in the machine’s folder only if it was attached', async ({
  workstation,
  home,
  provo,
}) => {
  const image = imageWith({ home, provo }, { 'LETTER.TXT': LETTER });
  writeTree(home, { 'empty.img': '' });
  const window = await workstation();
  const images = join(home, 'Demo/images');

  await window.drop(image, join(home, 'empty.img'));
  await window.button(/Attach to Demo/).click();
  await expect(window.toasts).toContainText(/^empty\.img.* empty/);
  await expect.poll(() => readdirSync(images)).toEqual([]);

  await window.drop(image);
  await window.button(/Attach to Demo/).click();
  await expect(window.row('DOCS')).toBeVisible();
  await window.command('DIR SYS_2:DOCS', 'LETTER.TXT');
  await window.host.stop();
  expect(provo('ls', 'Demo')).toContain('LETTER.TXT');
});

test('files go into the directory that they were dropped on, and their copies go away', async ({
  workstation,
  home,
  provo,
}) => {
  const window = await workstation([machineWith({ home, provo }, { 'OLD.TXT': '' })]);
  writeTree(home, { 'LETTER.TXT': LETTER });
  const release = await holdUploads(window.page);
  await window.show('Files');
  await window.row('DOCS').dblclick();
  await expect(window.row('OLD.TXT')).toBeVisible();
  await window.drop(join(home, 'LETTER.TXT'));
  await window.button(/Copy into SYS:DOCS/).click();
  await window.button('Parent directory').click();
  await expect(window.row('DOCS')).toBeVisible();

  const uploaded = window.page.waitForResponse('**/upload?*');
  release();
  const copy = await (await uploaded).text();
  await expect(window.toasts).toContainText(/Added 1 file .* to SYS:DOCS/);
  await expect.poll(() => existsSync(copy)).toBe(false);
});

test('an upload is cancelled when another machine is opened', async ({
  workstation,
  home,
  provo,
}) => {
  const image = imageWith({ home, provo }, { 'LETTER.TXT': LETTER });
  const window = await workstation(['server']);
  await holdUploads(window.page);
  await window.drop(image);
  await window.button(/Attach to server/).click();
  const progress = window.page.getByRole('progressbar', { name: /Uploading/ });
  await expect(progress).toBeVisible();
  await window.choose('server', 'Open the demo');
  await expect(window.page).toHaveTitle('Demo – Provo');
  await expect(progress).toBeHidden();
});

test('the pieces of a split image are one disk', async ({ workstation, home, provo }) => {
  const bytes = readFileSync(rawImage({ home, provo }));
  const half = bytes.length / 2;
  writeTree(home, { 'old.001': bytes.subarray(0, half), 'old.002': bytes.subarray(half) });
  const window = await workstation();
  await window.drop(join(home, 'old.002'), join(home, 'old.001'));
  await window.button(/Open and browse/).click();
  await expect(window.row('DOCS')).toBeVisible();
  await expect(window.page.getByRole('list', { name: 'Drive lights' })).toHaveText('disk0');
});

test('a VMDK descriptor and its extent are one disk', async ({ workstation, home, provo }) => {
  test.skip(absent('qemu-img', findProgram('qemu-img')));
  const convert = ['convert', '-O', 'vmdk', '-o', 'subformat=monolithicFlat'];
  execFileSync('qemu-img', [...convert, rawImage({ home, provo }), 'old.vmdk'], { cwd: home });
  provo('new', 'empty');
  const window = await workstation(['empty']);
  await window.drop(join(home, 'old-flat.vmdk'), join(home, 'old.vmdk'));
  await window.button(/Attach to empty/).click();
  await expect(window.toasts).toContainText('Attached disk0 on ide. Mounted SYS.');
});
