import { describe, expect, it } from 'vitest';
import { Airlock } from '../../../shared/api/airlock.ts';
import { parseConfig } from '../../../shared/config/parse-config.ts';
import { readDicom } from '../../../shared/dicom/read/read-dicom.ts';
import { Syntax } from '../../../shared/dicom/transfer-syntax.ts';
import { prepare } from '../../support/engine.js';
import { convert, samplesOf } from '../../support/images.js';
import { ctFile, ctObject, KEY_TEXT, VOLUME } from '../../support/objects.js';
import { withSteps } from '../../support/site-steps.js';

const STORAGE = '1.2.840.10008.5.1.4.1.1.';
const ALLOW = { burnedIn: 'allow' };
const volumeIn = async (name) =>
  name === 'bigEndian'
    ? ctFile(VOLUME, { transferSyntax: Syntax.bigEndian })
    : (await convert(ctObject(VOLUME), name)).bytes;

describe('when no syntax is named', () => {
  it.each([
    ['enhanced CT', '2.1', 'CT'],
    ['legacy converted CT', '2.2', 'CT'],
    ['enhanced MR', '4.1', 'MR'],
    ['legacy converted MR', '4.4', 'MR'],
    ['enhanced PET', '130', 'PT'],
    ['legacy converted PET', '128.1', 'PT'],
    ['enhanced MR under another modality', '4.1', 'OT'],
    ['MR as a secondary capture', '7.3', 'MR'],
  ])('%s keeps its encoding, unless it has one frame', async (_, sopClass, Modality) => {
    const kind = { ...VOLUME, SOPClassUID: STORAGE + sopClass, Modality };
    const several = await prepare(await ctFile(kind), ALLOW);
    expect(several.transferSyntax).toBe(Syntax.explicit);
    expect(several.record.notes).toContain('multi-frame-kept');
    const one = await prepare(await ctFile({ ...kind, NumberOfFrames: 1 }), ALLOW);
    expect(one.transferSyntax).toBe(Syntax.jpegLs);
    expect(one.record.notes).not.toContain('multi-frame-kept');
  });

  it('other multi-frame images become JPEG-LS', async () => {
    const cine = await ctFile({ ...VOLUME, SOPClassUID: `${STORAGE}12.1`, Modality: 'XA' });
    expect((await prepare(cine, ALLOW)).transferSyntax).toBe(Syntax.jpegLs);
  });

  const SOURCES = ['implicit', 'deflate', 'bigEndian', 'rle', 'jpeg-lossless', 'jpeg-ls', 'j2k'];

  it.each(SOURCES)('a volume in %s gets the bytes that keep gives', async (name) => {
    const source = await volumeIn(name);
    const released = await prepare(source);
    expect(released.transferSyntax).toBe((await readDicom(source)).transferSyntax);
    expect(released.bytes).toEqual((await prepare(source, { transferSyntax: 'keep' })).bytes);
  });

  it.each(SOURCES)('a volume in %s whose pixels change is written uncompressed', async (name) => {
    const source = await volumeIn(name);
    const masked = { burnedIn: 'redact', masks: [{ boxes: [{ x: 0, y: 1, width: 4, height: 4 }] }] };
    for (const settings of [masked, withSteps('add')]) {
      const released = await prepare(source, settings);
      expect(released.transferSyntax).toBe(name === 'implicit' ? Syntax.implicit : Syntax.explicit);
      const named = await prepare(source, { ...settings, transferSyntax: 'jpeg-ls' });
      expect(await samplesOf(released)).toEqual(await samplesOf(named));
      expect(released.record.instance).toBe(named.record.instance);
    }
  });

  it('a colour model that does not apply leaves the encoding alone', async () => {
    const released = await prepare(await volumeIn('jpeg-lossless'), { photometric: 'rgb' });
    expect(released.transferSyntax).toBe(Syntax.jpegLossless);
  });
});

it.each([
  ['no configuration', undefined, Syntax.explicit],
  ['a parsed one', parseConfig(), Syntax.explicit],
  ['a copy with another setting', { ...parseConfig(), preset: 'research' }, Syntax.explicit],
  ['a copy with another syntax', { ...parseConfig(), transferSyntax: 'rle' }, Syntax.rle],
  ['a copy without the mark', { ...parseConfig(), isDefaultSyntax: false }, Syntax.jpegLs],
  ['jpeg-ls by name', { transferSyntax: 'jpeg-ls' }, Syntax.jpegLs],
  ['jpeg-ls by UID', { transferSyntax: Syntax.jpegLs }, Syntax.jpegLs],
])('the library encodes a volume as %s asks', async (_, config, syntax) => {
  const { output } = await new Airlock({ key: KEY_TEXT, config }).cleanBytes(await ctFile(VOLUME));
  expect((await readDicom(output)).transferSyntax).toBe(syntax);
});
