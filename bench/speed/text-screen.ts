import { readFileSync } from 'node:fs';
import { BufferSource } from '../../shared/dicom/byte-source.ts';
import type { DicomObject } from '../../shared/dicom/dicom-object.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { encodeJpegLs } from '../../shared/pixels/codecs/jpeg-ls.ts';
import { bytesOf } from '../../shared/pixels/frames/frame.ts';
import { openFrames } from '../../shared/pixels/frames/frame-reader.ts';
import { coverText } from '../../shared/redaction/burned-in-text/cover-text.ts';
import { textShownBy } from '../../shared/redaction/burned-in-text/screen-image.ts';
import { Labels } from '../../shared/redaction/labels/labels.ts';
import { syntheticImage } from '../redaction/synthetic-image.ts';
import { type Bench, filesIn, givenBench, race, report } from './measure.ts';

const [SLICES, CINE_FRAMES] = [300, 100];
const screening = { labels: new Labels([]) };
const each = (time: number, count: number) => `${((1000 * time) / count).toFixed(2)} ms`;

async function encodeAll(images: readonly DicomObject[]): Promise<void> {
  for (const image of images) {
    const frames = await openFrames(image);
    for (let index = 0; index < frames.count; index++) await encodeJpegLs(await frames.read(index));
  }
}

async function slices(bench: Bench): Promise<void> {
  const files = filesIn(bench.source).slice(0, SLICES);
  const images = await Promise.all(files.map((file) => readDicom(readFileSync(file))));
  const { screen, codec } = await race(bench, {
    async screen() {
      for (const image of images) if (await textShownBy(image, screening)) throw new Error('A slice shows text');
    },
    codec: () => encodeAll(images),
  });
  const measured = `${each(screen, images.length)}, ${each(codec, images.length)}`;
  const ratio = `${(screen / codec).toFixed(2)} times its time`;
  report('Screening a slice, against JPEG-LS', measured, ratio, '2 ms', screen / images.length <= 0.002);
}

/** An ultrasound with planted text, whose speckle is new in every frame. */
async function cineImage(): Promise<DicomObject> {
  const { file, body } = await syntheticImage('cine', 0);
  const still = await readDicom(file);
  const { samples } = await (await openFrames(still)).read(0);
  const frames = Array.from({ length: CINE_FRAMES }, () =>
    bytesOf(samples.map((level, at) => (body[at] ? level * (0.8 + 0.2 * Math.random()) : level))),
  );
  still.dataset.set(Tag.NumberOfFrames, CINE_FRAMES);
  const bytes = new BufferSource(Buffer.concat(frames));
  return { ...still, pixels: { kind: 'native', tag: Tag.PixelData, vr: 'OB', bytes } };
}

async function cine(bench: Bench): Promise<void> {
  const image = await cineImage();
  const { screen, codec } = await race(bench, {
    async screen() {
      const cover = await coverText(await openFrames(image), image.dataset, [], screening);
      if (!cover?.texts.length) throw new Error('The cine was not redacted');
    },
    codec: () => encodeAll([image]),
  });
  const size = `${image.dataset.number(Tag.Columns)} × ${image.dataset.number(Tag.Rows)}`;
  const measured = `${each(screen, CINE_FRAMES)}, ${each(codec, CINE_FRAMES)}`;
  const ratio = `${(screen / codec).toFixed(1)} times its time`;
  report(`Redacting a cine's frame of ${size}, against JPEG-LS`, measured, ratio, '100 ms', screen / CINE_FRAMES < 0.1);
}

await slices(givenBench());
await cine(givenBench());
