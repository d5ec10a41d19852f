import { execFileSync } from 'node:child_process';
import { linkSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { StreamIndexes } from '../../../shared/archives/compression/seekable-stream.ts';
import { eachMember, unpackFile, unpackMember } from '../../../shared/archives/unpack.ts';
import { BufferSource } from '../../../shared/dicom/byte-source.ts';
import { ownArchives } from '../../../shared/subjects/withdrawal/own-archives.ts';
import { ctFile } from '../../support/objects.js';
import { gzipOf, noise, tarOf, tgzOf } from '../../support/tar.js';
import { workspace } from '../../support/workspace.js';
import { zipOf } from '../../support/zip.js';

const hex = (digits) => Buffer.from(digits.padEnd(1200, '0'), 'hex');
const joined = async (...parts) => Buffer.concat((await Promise.all(parts)).map((part) => Buffer.from(part)));

const told = async (content) =>
  'read' in content ? String(await content.read(0, content.size)) : (content.detail ?? content.reason);

/** The text of a file or the cause of its refusal; for an archive, those of its members by name. */
async function contentsOf(bytes, name = 'upload') {
  const file = new BufferSource(await bytes);
  const unpacked = await unpackFile(file, name);
  if (!('members' in unpacked)) return told(unpacked);
  const found = {};
  for await (const [member, content] of eachMember(file, unpacked)) {
    if (!('members' in content)) found[member.name] = await told(content);
  }
  return found;
}

const text = (words) => Buffer.from(words);
const PACKERS = {
  zip: zipOf,
  'stored zip': (...entries) => zipOf(...entries.map((entry) => [...entry, { compress: false }])),
  'gzipped zip': (...entries) => gzipOf(zipOf(...entries)),
  tar: tarOf,
  tgz: tgzOf,
};
const PAIRS = Object.keys(PACKERS).flatMap((outer) => Object.keys(PACKERS).map((inner) => [inner, outer]));

test.each(PAIRS)('a %s in a %s is unpacked, and an archive in that is held', async (inner, outer) => {
  const deepest = PACKERS[inner](['c', text('three')]);
  const middle = PACKERS[inner](['b.gz', gzipOf('two')], ['deep', deepest]);
  expect(await contentsOf(PACKERS[outer](['a', text('one')], ['s/inner', middle]))).toEqual({
    a: 'one',
    's/inner/b.gz': 'two',
    's/inner/deep': expect.stringContaining('inside two others'),
  });
});

test('an inner archive and a folder of the same name stay apart', async () => {
  expect(await contentsOf(tarOf(['s', tarOf(['a', 'inner'])], ['s/a', 'outer']))).toEqual({
    's~/a': 'inner',
    's/a': 'outer',
  });
});

test('Deflate64 as 7-Zip writes it is unpacked', async () => {
  const zip = [
    'UEsDBBUAAAAJADyImF1iAwORMQEAALzDAAADAAAAZmFy5d/LCQIxFEDRVl4F4v+zFGwkOhkNjMnCwGD3WoMr4ewOt4t7jqnUHP2RetzaM78i3V',
    'Opcc3vVodvzzGXOrQ52hiXPE6p50UsV+vNdrc/HE+8ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsX',
    'L168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL1',
    '68ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168ePHixYsXL168',
    'eP2Dfrtw+ABQSwECPwMVAAAACQA8iJhdYgMDkTEBAAC8wwAAAwAkAAAAAAAAACCApIEAAAAAZmFyCgAgAAAAAAABABgA9Hr0esiT3QEAAAAAAA',
    'AAAAAAAAAAAAAAUEsFBgAAAAABAAEAVQAAAFIBAAAAAA==',
  ].join('');
  const line = 'A line that comes again beyond the window of Deflate. ';
  expect(await contentsOf(Buffer.from(zip, 'base64'))).toEqual({ far: line + '0123456789'.repeat(5000) + line });
});

describe('tar', () => {
  test.each([[[]], [['--format=pax']], [['--format=ustar']]])("the system's tar %j is read", async (flags) => {
    const space = workspace();
    const long = `${'folder/'.repeat(20)}Müller`;
    await space.write(`in/${long}`, 'long');
    await space.write('in/a', 'one');
    linkSync(space.path('in/a'), space.path('in/hard'));
    symlinkSync('../a', space.path('in/folder/soft'));
    symlinkSync('folder', space.path('in/shortcut'));
    const tar = execFileSync('tar', [...flags, '-cf', '-', '-C', space.path('in'), '.']);
    expect(await contentsOf(tar)).toEqual({ [long]: 'long', a: 'one', hard: 'one', 'folder/soft': 'one' });
  });

  test('an entry whose content is elsewhere is held alone', async () => {
    const link = (name, to) => [name, '', { type: '2', link: to }];
    const tar = tarOf(link('out', '../a'), link('loop', 'loop'), ['holes', 'x', { type: 'S' }], ['a', 'one']);
    expect(await contentsOf(tar)).toEqual({
      out: expect.stringContaining('not in the archive'),
      loop: expect.stringContaining('not in the archive'),
      holes: expect.stringContaining('sparse'),
      a: 'one',
    });
  });

  test('names never steer a path, and two alike stay apart', async () => {
    const tar = tarOf(['../../x', 'one'], ['/x', 'two'], ['a!/b', 'three']);
    expect(await contentsOf(tar)).toEqual({ x: 'one', 'x~1': 'two', 'a_/b': 'three' });
  });

  test.each([[tarOf], [tgzOf]])('archives that were joined end to end are read to the last', async (pack) => {
    expect(await contentsOf(joined(pack(['a', 'one']), pack(['b', 'two'])))).toEqual({ a: 'one', b: 'two' });
  });

  test('wherever it is cut before its end marker, it is held', async () => {
    const tar = await tarOf(['a', 'one'], ['b', noise(700)]);
    for (let end = 300; end < tar.length - 512; end += 4) {
      expect(await contentsOf(tar.subarray(0, end))).toBe('The tar archive is cut short');
    }
  });
});

describe('what cannot be opened is held with its cause', async () => {
  const tar = await tarOf(['a', 'one'], ['b', noise(20_000)]);
  const [tgz, zip] = [gzipSync(tar), await zipOf(['a', text('one')], ['b', text('two')])];
  const spoilt = (bytes, at, count = 1, value = 0x55) => Buffer.from(bytes).fill(value, at, at + count);
  test.each([
    ['gzip file is cut short', tgz.subarray(0, -3)],
    ['gzip file is corrupt', spoilt(tgz, tgz.length - 8, 4)],
    ['other data after its end', joined(tgz, Buffer.alloc(8), tgz)],
    ['gzip twice', gzipSync(tgz)],
    ['tar archive is cut short', gzipSync(tar.subarray(0, 2000))],
    ['corrupt header', spoilt(tar, 0)],
    ['corrupt header', spoilt(tar, 1024)],
    ['corrupt header', spoilt(tar, 1024, 2048, 0)],
    ['more entries than it says', spoilt(spoilt(zip, zip.length - 12, 1, 1), zip.length - 14, 1, 1)],
    ['self-extracting', joined('MZ program', zip)],
    ['7z', hex('377abcaf271c')],
    ['7z', gzipSync(hex('377abcaf271c'))],
    ['RAR', hex('526172211a070100')],
    ['bzip2', hex('425a6839314159265359')],
    ['xz', hex('fd377a585a00')],
    ['Zstandard', hex('28b52ffd')],
    ['encrypted', text('Salted__12345678')],
    ['ISO', joined(Buffer.alloc(0x8001), 'CD001', Buffer.alloc(2042))],
  ])('%s', async (cause, bytes) => {
    const held = { status: 'held', reason: 'bad-archive', detail: expect.stringContaining(cause) };
    expect(await unpackFile(new BufferSource(await bytes), 'upload')).toEqual(held);
    expect(await contentsOf(zipOf(['inner', bytes]))).toEqual({ inner: held.detail });
  });

  test.each(['study.zip', 'study.7z.002', 'a/study.z01', 'study.tar.GZ'])('%s, by its name alone', async (name) => {
    expect(await contentsOf(text(''), name)).toContain('named as an archive');
    const slice = new BufferSource(await ctFile());
    expect(await unpackFile(slice, name)).toBe(slice);
  });

  test("but not macOS's notes on an archive", async () => {
    expect(await contentsOf(text('notes'), 'a/._study.zip')).toBe('notes');
  });
});

test.each([
  [['[Content_Types].xml', '_rels/.rels', 'xl/workbook.xml', 'xl/printerSettings/1.bin']],
  [['[Content_Types].xml', 'word/document.xml', 'word/embeddings/scan.dcm']],
  [['mimetype', 'content.xml', 'META-INF/manifest.xml']],
  [['META-INF/MANIFEST.MF', 'org/Viewer.class']],
])('a document of %j is skipped at any depth, unless images lie beside its parts', async (names) => {
  const parts = names.map((name) => [name, text('part')]);
  expect(await contentsOf(zipOf(...parts))).toBe('document');
  expect(await contentsOf(tarOf(['a', zipOf(['b', zipOf(...parts)])]))).toEqual({ 'a/b': 'document' });
  expect(await contentsOf(zipOf(...parts, ['DICOM/IM1', text('image')]))).toMatchObject({ 'DICOM/IM1': 'image' });
});

describe('limits', () => {
  const zeros = (mebibytes) => Buffer.concat(Array(mebibytes).fill(gzipSync(Buffer.alloc(2 ** 20))));

  test('gzip is not inflated past its allowance', async () => {
    expect(await contentsOf(zeros(4000))).toContain('over 200 times its size');
  });

  test('members share the allowance of their archive, so that nesting does not multiply it', async () => {
    const tar = tarOf(...Array.from({ length: 8 }, (_, at) => [`${at}`, zeros(40)]));
    expect(Object.values(await contentsOf(tar))).toEqual(Array(8).fill(expect.stringContaining('its share')));
  });

  test('a tar archive of too many entries is held', async () => {
    const header = (await tarOf(['a'])).subarray(0, 512);
    expect(await contentsOf(joined(Buffer.alloc(512 * 100_001, header), Buffer.alloc(1024)))).toContain('entries');
  });
});

describe('the work for all members grows with the size of the archive, and not with its square', () => {
  const files = Array.from({ length: 80 }, (_, at) => [`${at}`, noise(250_000, at)]);
  const cases = [
    ['tgz', () => tgzOf(...files)],
    ['zip in a tgz', () => tgzOf(['inner', zipOf(...files)])],
    ['tgz in a zip', () => zipOf(['inner', tgzOf(...files)])],
  ];
  /** How many times over the archive is read. */
  async function passesOver(bytes, optionsFor) {
    let read = 0;
    const file = {
      size: bytes.length,
      async read(offset, length) {
        read += length;
        return bytes.subarray(offset, offset + length);
      },
    };
    let { members } = await unpackFile(file, '', optionsFor());
    if (members.length === 1) ({ members } = await unpackMember(file, members[0], optionsFor()));
    read = 0;
    expect(members).toHaveLength(files.length);
    for (const [at, member] of JSON.parse(JSON.stringify(members)).entries()) {
      expect((await unpackMember(file, member, optionsFor())).bytes.equals(files[at][1])).toBe(true);
    }
    return read / bytes.length;
  }

  test.each(cases)('%s', { timeout: 120_000 }, async (_, pack) => {
    const bytes = await pack();
    // Starting afresh for each would take 40 passes.
    const memory = { indexes: new StreamIndexes(), key: '' };
    expect(await passesOver(bytes, () => ({ memory, positions: 1 }))).toBeLessThan(1.5);
    expect(await passesOver(bytes, () => ({ positions: 2048 }))).toBeLessThan(12);
  });
});

test("a patient's own inner archive is forgotten with them, and the one they share is not", () => {
  const inputs = (...ids) => ids.map((id) => ({ id: `all.zip${id}` }));
  const [own, others] = [inputs('!/ann.zip/1', '!/folder/1'), inputs('!/bob.zip/1')];
  const all = [...others, ...inputs('', '!/ann.zip', '!/ann.zip/DICOMDIR', '!/bob.zip', '!/folder/notes')];
  expect(ownArchives(own, others, all)).toEqual(['all.zip!/ann.zip', 'all.zip!/ann.zip/DICOMDIR']);
  expect(ownArchives([...own, ...others], [], all)).toHaveLength(all.length);
});
