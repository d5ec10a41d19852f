import { expect, test } from 'vitest';
import { unpackFile } from '../../../../shared/archives/unpack.ts';
import { BufferSource } from '../../../../shared/dicom/byte-source.ts';
import { listFolder } from '../../../../shared/local/browse/list-folder.ts';
import { withInput } from '../../../../shared/local/source/archive-members.ts';
import { ctFile } from '../../../support/objects.js';
import { gzipOf, tarOf, tgzOf } from '../../../support/tar.js';
import { workspace } from '../../../support/workspace.js';
import { patchDirectory, zipOf } from '../../../support/zip.js';

const slice = (InstanceNumber, attributes) => ctFile({ InstanceNumber, ...attributes });

test('an archive of any name is released as its files are, whether stored, deflated, Zip64 or large', async () => {
  const space = workspace();
  const files = [slice(1), slice(2), slice(3), slice(4, { Rows: 512, Columns: 512, NumberOfFrames: 70 })];
  const options = [{ compress: false }, {}, { forceZip64Format: true }, { compressionLevel: 1 }];
  await space.write('in/upload', zipOf(...files.map((file, index) => [`Marrowgate/${index}`, file, options[index]])));
  for (const [index, file] of files.entries()) await space.write(`plain/${index}`, file);
  const settings = { transferSyntax: 'keep' };
  expect(await space.run(settings)).toMatchObject({ released: 4, skipped: 1, held: 0 });
  await space.run(settings, { source: space.path('plain'), output: space.path('expected') });
  expect(Buffer.concat(space.outputs('')).equals(Buffer.concat(space.outputs('', 'expected')))).toBe(true);
  expect(await space.run(settings)).toMatchObject({ released: 4, unchanged: 4 });
});

test('names in an archive never steer a path, and two alike stay apart', async () => {
  const space = workspace();
  const zip = await zipOf(['AA/AA/x', slice(1)], ['BB/BB/x', slice(2)]);
  await space.write('in/a.zip', Buffer.from(zip.toString('latin1').replace(/AA\/AA|BB\/BB/g, '../..'), 'latin1'));
  await space.run({ layout: 'mirror' });
  expect(space.files()).toEqual(['a.zip/x', 'a.zip/x~1']);
});

test.each([
  ['a wrong checksum', (entry) => entry.writeUInt32LE(1, 16), 'size or checksum'],
  ['more content than it declares', (entry) => entry.writeUInt32LE(10, 24), 'size or checksum'],
  ['an offset past the end', (entry) => entry.writeUInt32LE(1e9, 42), 'size or checksum'],
  ['a password', (entry) => entry.writeUInt16LE(1, 8), 'encrypted'],
  ['another compression', (entry) => entry.writeUInt16LE(12, 10), 'bzip2'],
])('a member with %s is held alone', async (_, patch, cause) => {
  const space = workspace();
  await space.write('in/a.zip', patchDirectory(await zipOf(['a', slice(1)], ['b', slice(2)]), patch));
  const summary = await space.run();
  expect(summary).toMatchObject({ released: 1, held: 1, failed: 0 });
  expect(summary.groups.at(-1).examples).toEqual([
    { path: space.path('in/a.zip!/a'), detail: expect.stringContaining(cause) },
  ]);
});

test('an archive that is cut short, or inside two others, is held rather than passed over', async () => {
  const space = workspace();
  const zip = await zipOf(['a', slice(1)]);
  await space.write('in/cut.zip', zip.subarray(0, -30));
  await space.write('in/outer.zip', zipOf(['middle.zip', zipOf(['inner.zip', zip])]));
  expect((await space.run()).groups).toContainEqual(expect.objectContaining({ reason: 'bad-archive', count: 2 }));
});

test('an archive whose files overlap is held', async () => {
  const zip = patchDirectory(await zipOf(['a', slice(1)]), (entry) => entry.writeUInt32LE(1e6, 20));
  expect(await unpackFile(new BufferSource(zip), '')).toMatchObject({ detail: 'The files of the archive overlap' });
});

test.each([
  ['ratio', (zip) => patchDirectory(zip, (entry) => entry.writeUInt32LE(2 ** 30, 24)), '200 times'],
  [
    'entry count',
    (zip) => zip.fill(2, zip.indexOf('PK\x06\x06', 0, 'latin1') + 32, zip.indexOf('PK\x06\x06', 0, 'latin1') + 35),
    'entries',
  ],
])('past the limit on its %s, an archive is held from its directory alone', async (_, spoil, cause) => {
  const zip = spoil(await zipOf(['a', slice(1)], { forceZip64Format: true }));
  expect(await unpackFile(new BufferSource(zip), '')).toMatchObject({
    reason: 'limit-exceeded',
    detail: expect.stringContaining(cause),
  });
});

async function writeEachFormat(space) {
  const large = slice(5, { Rows: 512, Columns: 512, NumberOfFrames: 70 });
  await space.write('in/a.tar', tarOf(['1', slice(1)], ['s.zip', zipOf(['d/2', slice(2)])]));
  await space.write('in/b.dcm.gz', gzipOf(slice(3)));
  await space.write('in/c.tgz', tgzOf(['4', slice(4)], ['5', large]));
  await space.write('in/d.gz', gzipOf(slice(6, { Rows: 512, Columns: 512, NumberOfFrames: 70 })));
  await space.write('in/list.xlsx', zipOf(['[Content_Types].xml', Buffer.from('<Types/>')]));
}

test('tar, gzip and an inner archive are released as their files are, and only once', async () => {
  const space = workspace();
  await writeEachFormat(space);
  const settings = { transferSyntax: 'keep', layout: 'mirror', thumbnails: 'none' };
  const summary = await space.run(settings);
  expect(summary).toMatchObject({ released: 6, skipped: 4, held: 0, failed: 0 });
  expect(summary.groups).toContainEqual(expect.objectContaining({ reason: 'document', count: 1 }));
  expect(space.files()).toEqual(['a.tar/1', 'a.tar/s.zip/d/2', 'b.dcm', 'c.tgz/4', 'c.tgz/5', 'd']);
  expect(await space.run(settings)).toMatchObject({ released: 6, unchanged: 6 });
  for (const number of [1, 2, 3, 4, 5, 6]) {
    await space.write(`plain/${number}`, slice(number, number > 4 && { Rows: 512, Columns: 512, NumberOfFrames: 70 }));
  }
  await space.run(settings, { source: space.path('plain'), output: space.path('expected') });
  expect(Buffer.concat(space.outputs('')).equals(Buffer.concat(space.outputs('', 'expected')))).toBe(true);
});

test('ls looks into the same archives, and names what it cannot open', async () => {
  const space = workspace();
  await writeEachFormat(space);
  await space.write('in/e.tgz', tgzOf(['f', Buffer.from('377abcaf271c', 'hex')]));
  const listing = await listFolder(space.path('in'), {});
  expect(listing).toMatchObject({ instances: 6, others: 1 });
  expect(JSON.stringify(listing.patients)).toContain('"a.tar!/s.zip/d/2"');
  expect(listing.unreadable).toEqual([{ path: space.path('in/e.tgz!/f'), cause: expect.stringContaining('7z') }]);
});

test('an archive that changes between its listing and a member is a fault, and no outcome', async () => {
  const space = workspace();
  const source = space.path('in/a.tar');
  const open = (member) => withInput({ source, member }, async ({ size }) => size, {});
  await space.write('in/a.tar', tarOf(['a', 'one']));
  const { members } = await open();
  expect(await open(members[0])).toBe(3);
  await space.write('in/a.tar', tarOf(['first', 'other'], ['a', 'one']));
  await expect(open(members[0])).rejects.toThrow('changed while it was read');
});
