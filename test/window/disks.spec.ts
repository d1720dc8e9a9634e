import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LETTER, machineWith, writeTree } from './support/machines.js';
import { expect, test } from './support/workstation.js';

test('disks are made, formatted, mirrored, checked, snapshotted and exported', async ({
  workstation,
  home,
  provo,
}) => {
  provo('new', 'server');
  writeTree(home, { 'LETTER.TXT': LETTER });
  const window = await workstation(['server']);
  await window.show('Disks');
  for (const device of [/^Device #0/, /^Device #1/]) {
    await window.button('New disk…').click();
    await window.submit('Create', { Size: '16M' });
    await expect(window.card(device)).toContainText('blank');
  }
  await window.button('Format…', window.card(/^Device #0/)).click();
  await window.submit('Format');
  await window.button('Use as mirror…', window.card(/^Device #1/)).click();
  await window.submit('Mirror');
  await expect(window.card('Mirror of volume SYS')).toContainText('Fully synchronized');
  await expect(window.card(/^Device #1/)).toContainText(/Hot fix.*SYS/);
  await window.button('Check…').click();
  await expect(window.dialog).toContainText('SYS is sound');
  await window.submit('Close');

  await window.button('Browse').click();
  await window.choose('Add', 'Files…');
  await window.pick(join(home, 'LETTER.TXT'), 'Add');
  await expect(window.row('LETTER.TXT')).toBeVisible();
  await window.show('Disks', 'Disk files');
  await window.button('Take snapshot…').click();
  await window.submit('Take', { Name: 'with-letter' });
  await window.command('DEL SYS:LETTER.TXT', /deleted/i);
  await window.show('Disks');
  await window.button('Revert…').click();
  await window.submit('Revert');

  await window.button('Export…', window.row('disk1')).click();
  await window.submit('Export', { Name: 'copy.vhd' });
  await expect(window.toasts).toContainText('Exported');
  provo('extract', 'copy.vhd', '--to', 'out');
  expect(readFileSync(join(home, 'out/SYS/LETTER.TXT'), 'utf8')).toBe(LETTER);
});

test('files are added, found, renamed, flagged, deleted and salvaged', async ({
  workstation,
  home,
  provo,
}) => {
  const window = await workstation([machineWith({ home, provo }, { 'A/B/LETTER.TXT': LETTER })]);
  writeTree(home, { 'Photos/Summer 1994.gif': 'GIF87a' });
  const change = (item) => window.choose('Change the selection', item);
  await window.show('Files');
  await window.row(/^Folder DOCS/).click();
  await window.choose('Add', 'Folders…');
  await window.pick(join(home, 'Photos'), 'Add');
  await expect(window.row('Photos')).toBeVisible();
  await expect(window.row(/^Folder DOCS/)).toHaveAttribute('aria-selected', 'true');

  await window.panel.getByLabel('Search here and below').fill('*.txt');
  await window.row('SYS:DOCS\\A\\B\\LETTER.TXT').click();
  await change('Rename…');
  await window.submit('Rename', { Name: 'NOTE.TXT' });
  await window.row('NOTE.TXT').click();
  await change('Attributes…');
  await window.dialog.getByLabel('Hidden').check();
  await window.submit('Apply');
  await expect(window.row('NOTE.TXT')).toContainText('H A');

  await window.row('NOTE.TXT').click();
  await window.page.keyboard.press('Delete');
  await window.submit('Delete');
  await expect(window.panel).toContainText('No name matches');
  await window.panel.getByLabel('Deleted files').check();
  await window.row(/NOTE.TXT deleted/).click();
  await expect(window.page.getByRole('document', { name: 'Preview' })).toContainText('Dear Sir');
  await change('Salvage');
  await expect(window.toasts).toContainText('Salvaged 1 file');

  await window.host.stop();
  const paths = JSON.parse(provo('ls', 'server', '--json')).map(({ longPath }) => longPath);
  expect(paths).toEqual(
    expect.arrayContaining(['SYS:DOCS\\A\\B\\NOTE.TXT', 'SYS:Photos\\Summer 1994.gif']),
  );
});

test('a damaged volume is reported before it is repaired', async ({ workstation, home, provo }) => {
  machineWith({ home, provo }, { 'LETTER.TXT': LETTER });
  provo('disk', 'export', 'server/disks/disk.pdisk', 'damaged.img');
  const image = readFileSync(join(home, 'damaged.img'));
  const name = image.lastIndexOf('LETTER.TXT');
  writeTree(home, { 'damaged.img': image.fill(0, name & ~511, (name | 511) + 1) });
  provo('new', 'second');
  provo('attach', 'second', 'damaged.img');

  const window = await workstation(['second']);
  await window.show('Disks');
  await window.button('Check…').click();
  await expect(window.dialog).toContainText(/SYS is damaged.*Repair:/s);
  await window.button('Repair').click();
  await expect(window.dialog).toContainText('SYS is sound');
  expect(readFileSync(join(home, 'damaged.img')).equals(image)).toBe(true);
});
