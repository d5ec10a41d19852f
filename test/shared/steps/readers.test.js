import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BufferSource } from '../../../shared/dicom/byte-source.ts';
import { Tag } from '../../../shared/dicom/dictionary.ts';
import { engineFor, inMemory, prepare } from '../../support/engine.js';
import { ctFile, PATIENT, SECONDARY_CAPTURE } from '../../support/objects.js';
import { workspace } from '../../support/workspace.js';

const plugins = [join(import.meta.dirname, '../../../examples/steps/index.js')];
const SETTINGS = { plugins, burnedIn: 'allow', transferSyntax: 'explicit' };
const PGM = Buffer.from(`P5\n# ${PATIENT.PatientName}\n2 1\n65535\n\x01\x02\x03\x04`, 'latin1');

async function withReader(body) {
  const space = workspace();
  const reader = `{ name: 'any', version: '1', description: 'A test.', recognises: () => true, read(bytes) { ${body} } }`;
  await space.write('reader.mjs', `export default { readers: [${reader}] };`);
  return { ...SETTINGS, plugins: [space.path('reader.mjs')] };
}

describe('a reader', () => {
  it('makes an instance that is de-identified, located and the same each time', async () => {
    const { dataset, pixels, bytes, record } = await prepare(PGM, SETTINGS);
    expect([dataset.text(Tag.SOPClassUID), dataset.text(Tag.PatientIdentityRemoved)]).toEqual([
      SECONDARY_CAPTURE,
      'YES',
    ]);
    expect([...(await pixels.bytes.read(0, 4))]).toEqual([2, 1, 4, 3]);
    expect(bytes.includes('Marrowgate')).toBe(false);
    expect((await prepare(PGM, SETTINGS)).bytes).toEqual(bytes);
    expect(record).toMatchObject((await engineFor(SETTINGS).locate(new BufferSource(PGM))).pseudonyms);
  });

  it('does not get a picture past the check for burned-in text', async () => {
    expect(await prepare(PGM, { plugins })).toMatchObject({ status: 'held', reason: 'burned-in-text' });
  });

  it('leaves DICOM and unknown files alone, and holds a file that is cut short', async () => {
    expect((await prepare(await ctFile(), await withReader('throw 1'))).status).toBe('prepared');
    expect(await prepare(Buffer.from('some notes on the study'), SETTINGS)).toMatchObject({ reason: 'not-dicom' });
    expect(await prepare(PGM.subarray(0, -2), SETTINGS)).toMatchObject({ status: 'held', reason: 'malformed' });
  });

  it('cannot quote its file in an error', async () => {
    const { detail } = await prepare(PGM, await withReader('throw new SyntaxError(String(bytes))'));
    expect(detail).toMatch(/^The reader any failed with SyntaxError( in [\w.]+)?$/);
  });

  it('is not blamed for a source that fails', async () => {
    const source = { size: 100, read: () => Promise.reject(new Error('the disk is gone')) };
    await expect(engineFor(SETTINGS).prepare(source, inMemory)).rejects.toThrow('the disk is gone');
  });

  it('runs in the workers of a folder run', async () => {
    const space = workspace();
    await space.write('in/picture', PGM);
    await space.run(SETTINGS);
    expect(space.outputs('.dcm')).toEqual([(await prepare(PGM, SETTINGS)).bytes]);
  });
});
