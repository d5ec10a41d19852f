import type { Dataset } from '../dicom/dataset.ts';
import type { DicomObject } from '../dicom/dicom-object.ts';
import { renderThumbnail, type ThumbnailOptions } from '../pixels/render/thumbnail.ts';
import { type TranscodeOptions, transcode } from '../pixels/transcode/transcode.ts';
import type { Transcoded } from '../pixels/transcode/transcode-job.ts';
import { Image } from '../steps/image.ts';
import { defineStep, type Step } from '../steps/step.ts';
import { dropPixelExtremes, type Redaction } from '../redaction/burned-in-text/redactor.ts';
import { seriesThumbnailName } from '../release/finish/thumbnail-files.ts';

// Their parameters are settings, whose schemas `catalog.ts` adds, so that a worker runs them without loading zod.
// The engine lends them what no other step gets: the key, the encoded pixels and the store.

const IMAGE = { image: 'frames' } as const;

export const DEIDENTIFY = defineStep({
  name: 'deidentify',
  version: '1',
  description: "Cleans the header by the profile of PS3.15, its options and the site's rules.",
  categories: ['privacy'],
  inputs: { image: 'header' },
  outputs: { image: 'header' },
  run: async ({ image }, _, clean: (source: Dataset) => Promise<Dataset>) => ({ image: await clean(image) }),
});

export const REDACT = defineStep({
  name: 'redact',
  version: '1',
  description: 'Blanks burned-in text, or holds the images that may show some.',
  categories: ['privacy', 'pixels'],
  inputs: IMAGE,
  outputs: IMAGE,
  run({ image }, _, redaction: Redaction | undefined) {
    const edit = redaction?.editFrame;
    if (!edit) return { image };
    dropPixelExtremes(image.header);
    return { image: new Image(image.header, image.frameCount, async (index) => edit(await image.frame(index), index)) };
  },
});

export interface Encoding {
  /** Its pixels are copied where nothing asks for others. */
  readonly source: DicomObject;
  readonly options: Omit<TranscodeOptions, 'transferSyntax'>;
  write(result: Transcoded): Promise<void>;
}

export const TRANSCODE = defineStep({
  name: 'transcode',
  version: '1',
  description: 'Encodes the image that reaches it, and releases it.',
  categories: ['encoding', 'pixels'],
  inputs: IMAGE,
  outputs: IMAGE,
  async run({ image }, parameters, { source, options, write }: Encoding) {
    const settings = parameters as unknown as TranscodeOptions;
    await transcode({ ...source, dataset: image.header }, { ...settings, ...options }, write);
    return { image };
  },
});

export const THUMBNAIL = defineStep({
  name: 'thumbnail',
  version: '1',
  description: 'Draws a small picture of each released series or instance.',
  categories: ['preview'],
  inputs: { image: 'header' },
  outputs: { picture: 'file' },
  async run(_, parameters, released: DicomObject) {
    const look = parameters as ThumbnailOptions;
    const content = (await renderThumbnail(released, look)) ?? '';
    return { picture: { name: seriesThumbnailName(look.format ?? 'jpeg'), content } };
  },
});

/** In the order of the default pipeline. */
export const BUILT_IN_STEPS = [DEIDENTIFY, REDACT, TRANSCODE, THUMBNAIL] as unknown as readonly Step[];
export const DEFAULT_PIPELINE = BUILT_IN_STEPS.map(({ name }) => name);
export const isBuiltIn = ({ name }: { readonly name: string }): boolean => DEFAULT_PIPELINE.includes(name);
