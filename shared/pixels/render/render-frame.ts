import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { DicomError } from '../../dicom/errors.ts';
import { asRgb } from '../colour/ybr.ts';
import type { Frame } from '../frames/frame.ts';
import { automaticVoi } from './automatic-voi.ts';
import { FrameAttributes } from './frame-attributes.ts';
import { modalityTransform, storedRange } from './modality.ts';
import { applyPalette, readPalette } from './palette.ts';
import { declaredVoi, type Window, windowVoi } from './voi.ts';

/** A frame as a viewer shows it, pixel for pixel. */
export interface Rendering {
  readonly width: number;
  readonly height: number;
  /** 1 for grey, 3 for interleaved RGB. */
  readonly channels: 1 | 3;
  /** 8 bits a channel. */
  readonly data: Uint8Array;
  /** A pixel's height over its width. It is not applied to `data`. */
  readonly aspect: number;
}

export interface RenderOptions {
  /** Replaces the object's own window or VOI LUT. */
  readonly window?: Window | 'automatic' | undefined;
}

/** The display pipeline of PS3.4 N.2. `index` counts from 0, and picks the frame's functional groups. */
export function renderFrame(frame: Frame, dataset: Dataset, index = 0, options: RenderOptions = {}): Rendering {
  const attributes = new FrameAttributes(dataset, index);
  const data = frame.samplesPerPixel === 1 ? renderSingleSample(frame, attributes, options) : renderColour(frame);
  const { columns: width, rows: height } = frame;
  return { width, height, channels: data.length > width * height ? 3 : 1, data, aspect: pixelAspect(attributes) };
}

function renderSingleSample(frame: Frame, attributes: FrameAttributes, options: RenderOptions): Uint8Array {
  const indexed = frame.photometric === 'PALETTE COLOR';
  const supplemental = !indexed && attributes.frameTypeString(Tag.PixelPresentation) === 'COLOR';
  const palette = indexed || supplemental ? readPalette(attributes.dataset, frame.signed) : undefined;
  if (indexed) {
    if (!palette) throw new DicomError('malformed', 'A PALETTE COLOR image lacks its palette');
    return applyPalette(frame, palette);
  }
  const grey = renderGrey(frame, attributes, options);
  return palette ? applyPalette(frame, palette, grey) : grey;
}

function renderGrey(frame: Frame, attributes: FrameAttributes, { window }: RenderOptions): Uint8Array {
  const { dataset } = attributes;
  const modality = modalityTransform(frame, attributes);
  const voi =
    typeof window === 'object'
      ? windowVoi(window, frame.float)
      : ((window ? undefined : declaredVoi(attributes, modality.signed, frame.float)) ??
        automaticVoi(frame, dataset, modality));
  // INVERSE states what MONOCHROME1 already implies (PS3.3 C.7.6.1), so the two together invert once.
  const inverted = frame.photometric === 'MONOCHROME1' || dataset.string(Tag.PresentationLUTShape) === 'INVERSE';
  return mapSamples(frame, (stored) => {
    const brightness = voi(modality.apply(stored));
    return Math.round(255 * (inverted ? 1 - brightness : brightness));
  });
}

/** Windows are for grey images only (PS3.3 C.11.2.1.2), so colour is just scaled to 8 bits. */
function renderColour(frame: Frame): Uint8Array {
  if (frame.samplesPerPixel !== 3 || !/^(RGB|YBR_)/.test(frame.photometric)) {
    throw new DicomError('unsupported-encoding', 'Only RGB and YBR images with three samples per pixel are rendered');
  }
  const rgb = asRgb(frame);
  if (rgb.bitsStored === 8 && !rgb.signed) return new Uint8Array(rgb.samples);
  const [low, high] = frame.float ? [0, 1] : storedRange(frame);
  return mapSamples(rgb, (stored) => Math.round((255 * (stored - low)) / (high - low)));
}

/** Goes through a table of all stored values where that is smaller than the frame. NaN becomes black. */
function mapSamples({ samples, signed }: Frame, level: (stored: number) => number): Uint8Array {
  const levels = new Uint8ClampedArray(samples.length);
  const size = 256 ** samples.BYTES_PER_ELEMENT;
  if (size <= Math.min(0x10000, samples.length)) {
    const table = new Uint8ClampedArray(size);
    for (let bits = 0; bits < size; bits++) table[bits] = level(signed && bits >= size / 2 ? bits - size : bits);
    for (let at = 0; at < samples.length; at++) levels[at] = table[(samples[at] as number) & (size - 1)] as number;
  } else for (let at = 0; at < samples.length; at++) levels[at] = level(samples[at] as number);
  return new Uint8Array(levels.buffer);
}

/** Each of these attributes gives the vertical measure first, PS3.3 C.7.6.3.1.7 and 10.7.1.3. */
function pixelAspect(attributes: FrameAttributes): number {
  const { dataset } = attributes;
  const measures = [
    attributes.group(Tag.PixelMeasuresSequence).numbers(Tag.PixelSpacing),
    attributes.group(Tag.FramePixelDataPropertiesSequence).numbers(Tag.ImagerPixelSpacing),
    dataset.numbers(Tag.NominalScannedPixelSpacing),
    dataset.numbers(Tag.ImagePlanePixelSpacing),
    dataset.numbers(Tag.PixelAspectRatio),
  ];
  const ratios = measures.map(([vertical = 0, horizontal = 0]) => vertical / horizontal);
  return ratios.find((ratio) => ratio >= 1 / 1000 && ratio <= 1000) ?? 1;
}
