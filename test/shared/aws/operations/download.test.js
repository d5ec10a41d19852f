import { createHash } from 'node:crypto';
import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { download } from '../../../../shared/aws/operations/download.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { DownloadFolder } from '../../../../shared/local/output/download-folder.ts';
import { ForeignFileError } from '../../../../shared/local/output/foreign-file.ts';
import { uploadSlice, uploadSlices } from '../../../functions/study.js';
import { Cloud, project } from '../../../support/aws/cloud.js';
import { samplesOf } from '../../../support/images.js';
import { ctFile, nativePixels, VOLUME } from '../../../support/objects.js';
import { workspace } from '../../../support/workspace.js';

const sha256Of = (bytes) => createHash('sha256').update(bytes).digest('hex');
const instancesIn = (files) => Object.keys(files).filter((path) => path.endsWith('.dcm'));

/** A stack in memory that has released two slices as JPEG-LS, and a volume uncompressed. */
async function stack(more = async () => []) {
  const cloud = await new Cloud().reset();
  const space = workspace();
  await cloud.deliver(
    ...(await uploadSlices(cloud, [1, 2])),
    await uploadSlice(cloud, 81, VOLUME),
    ...(await more(cloud)),
  );
  await cloud.run();
  const released = async () =>
    Object.fromEntries(
      Object.entries(await cloud.released()).map(([key, bytes]) => [key.replace('default/', ''), bytes]),
    );
  const local = () => Object.fromEntries(space.files().map((file) => [file, space.read('out', file)]));

  /** `Folder` can stand in for one that fails. */
  async function get(syntax, Folder = DownloadFolder) {
    const seen = { fetched: [], failures: [], kept: [], written: [] };
    const send = (command) => {
      if (command.input.Key?.endsWith('.dcm')) seen.fetched.push(command.input.Key);
      return cloud.clients.s3.send(command);
    };
    const runtime = cloud.runtimeOf('process', { ...cloud.clients, s3: { send } });
    const keys = () => [[...cloud.memory.buckets.release.keys()].sort()];
    const counts = await download(
      { name: 'default', runtime, keys },
      new Folder(space.path('out'), space.path('staging')),
      {
        syntax,
        onProgress() {},
        onFailure: (_, error) => seen.failures.push(error),
        onKept: (_, cause) => seen.kept.push(cause),
        onWritten: (image) => seen.written.push(image.transferSyntax),
      },
    );
    expect(space.files('staging')).toEqual([]);
    return { ...counts, ...seen, fetched: new Set(seen.fetched).size };
  }

  /** Checks that the manifests describe the files, whose pixels are the release's. Gives the files' syntaxes. */
  async function checkedSyntaxes() {
    const [files, bucket, syntaxes] = [local(), await released(), []];
    expect(Object.keys(files)).toEqual(Object.keys(bucket).sort());
    const studyPath = Object.keys(files).find((path) => path.endsWith('study.json'));
    for (const { manifest, bytes: total } of JSON.parse(files[studyPath]).series) {
      const manifestPath = `${dirname(studyPath)}/${manifest}`;
      const { instances } = JSON.parse(files[manifestPath]);
      expect(total).toBe(instances.reduce((sum, { bytes }) => sum + bytes, 0));
      for (const instance of instances) {
        const path = `${dirname(manifestPath)}/${instance.file}`;
        const [file, bytes] = [await readDicom(files[path]), files[path]];
        expect(instance).toMatchObject({
          transferSyntaxUid: file.transferSyntax,
          bytes: bytes.length,
          sha256: sha256Of(bytes),
        });
        expect((instance.transcodedFrom ?? instance).sha256).toBe(sha256Of(bucket[path]));
        expect(await samplesOf(file)).toEqual(await samplesOf(await readDicom(bucket[path])));
        syntaxes.push(file.transferSyntax);
      }
    }
    return syntaxes.sort();
  }
  return { ...space, cloud, released, local, get, checkedSyntaxes };
}

const all = (syntax) => [syntax, syntax, syntax];

it.each(['explicit', 'implicit', 'deflate', 'rle', 'jpegLs', 'j2k'])('transcodes to %s, once', async (name) => {
  const { get, checkedSyntaxes } = await stack();
  expect(await get(Syntax[name])).toMatchObject({ fetched: 3, failed: 0, kept: [], written: all(Syntax[name]) });
  expect(await checkedSyntaxes()).toEqual(all(Syntax[name]));
  expect(await get(Syntax[name])).toMatchObject({ fetched: 0, downloaded: 0, failed: 0 });
});

it('changes the syntax between downloads, and fetches no released file that it has', async () => {
  const { get, checkedSyntaxes, local, released } = await stack();
  await get();
  expect(await get(Syntax.explicit)).toMatchObject({ fetched: 0, failed: 0 });
  expect(await checkedSyntaxes()).toEqual(all(Syntax.explicit));
  expect(await get(Syntax.rle)).toMatchObject({ fetched: 2, failed: 0 });
  expect(await checkedSyntaxes()).toEqual(all(Syntax.rle));
  expect(await get()).toMatchObject({ fetched: 3, failed: 0 });
  expect(local()).toEqual(await released());
});

it.each([
  ['the same syntax', Syntax.rle, 0],
  ['another', Syntax.implicit, 3],
])('resumes with %s where no manifest was written', async (_, syntax, fetched) => {
  const { get, checkedSyntaxes } = await stack();
  class FullDisk extends DownloadFolder {
    commit(staged) {
      return staged.path.endsWith('.json')
        ? this.discard(staged).then(() => Promise.reject(new Error('full')))
        : super.commit(staged);
    }
  }
  expect(await get(Syntax.rle, FullDisk)).toMatchObject({ failed: 3 });
  expect(await get(syntax)).toMatchObject({ fetched, failed: 0 });
  expect(await checkedSyntaxes()).toEqual(all(syntax));
});

it('transcodes nothing that fails its checksum, and goes on describing the copy that it has', async () => {
  const { get, cloud, local, released, checkedSyntaxes } = await stack();
  await get(Syntax.rle);
  const bucket = await released();
  const [path] = instancesIn(bucket);
  const put = (Body) => cloud.memory.PutObject({ Bucket: 'release', Key: `default/${path}`, Body });
  const before = local()[path];
  put(await ctFile());
  expect((await get(Syntax.implicit)).failures).toMatchObject([{ message: "its SHA-256 is not the manifest's" }]);
  expect(local()[path]).toEqual(before);
  put(bucket[path]);
  expect(await checkedSyntaxes()).toEqual([Syntax.implicit, Syntax.implicit, Syntax.rle]);
  expect(await get(Syntax.implicit)).toMatchObject({ fetched: 1, failed: 0 });
});

it('follows an instance that was released anew', async () => {
  const { get, cloud, checkedSyntaxes } = await stack();
  await get(Syntax.rle);
  await cloud.deliver(await uploadSlice(cloud, 1, { KVP: 80 }));
  await cloud.run();
  expect(await get(Syntax.rle)).toMatchObject({ fetched: 1, failed: 0 });
  expect(await checkedSyntaxes()).toEqual(all(Syntax.rle));
});

it('keeps what the syntax cannot hold, and says so each time', async () => {
  const deep = { InstanceNumber: 3, BitsAllocated: 32, BitsStored: 32, HighBit: 31 };
  const { get, checkedSyntaxes } = await stack(async (cloud) => [
    await cloud.upload('deep.dcm', await ctFile(deep, { pixels: nativePixels(new Uint8Array(1024)) })),
  ]);
  const kept = ['format-not-supported-by-target'];
  expect(await get(Syntax.rle)).toMatchObject({ fetched: 4, failed: 0, kept });
  expect(await checkedSyntaxes()).toEqual([Syntax.explicit, ...all(Syntax.rle)]);
  expect(await get(Syntax.rle)).toMatchObject({ fetched: 0, downloaded: 0, kept });
});

it('does not replace a copy that somebody has changed', async () => {
  const { get, local, write } = await stack();
  await get(Syntax.implicit);
  const [path] = instancesIn(local());
  const changed = Buffer.from(local()[path]);
  changed[changed.length - 1] ^= 1;
  await write(`out/${path}`, changed);
  for (const syntax of [Syntax.implicit, Syntax.rle, undefined]) {
    expect((await get(syntax)).failures).toEqual([expect.any(ForeignFileError)]);
    expect(local()[path]).toEqual(changed);
  }
});

it('gets a volume again, and no slice, once the stack names jpeg-ls', async () => {
  const { get, cloud, checkedSyntaxes } = await stack();
  await get();
  expect(await checkedSyntaxes()).toEqual([Syntax.explicit, Syntax.jpegLs, Syntax.jpegLs]);
  cloud.projects = [project('', { transferSyntax: 'jpeg-ls' })];
  const written = [];
  cloud.intercept = ({ command, input }, send) => {
    if (command === 'PutObject' && input.Key.endsWith('.dcm')) written.push(input.Key);
    return send();
  };
  for (const key of cloud.memory.buckets.inbox.keys())
    await cloud.deliver(JSON.stringify({ version: 1, airlock: { action: 'process', key } }));
  await cloud.run();
  expect(written).toHaveLength(1);
  expect(await get()).toMatchObject({ fetched: 1, failed: 0 });
  expect(await checkedSyntaxes()).toEqual(all(Syntax.jpegLs));
});
