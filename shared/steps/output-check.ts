import type { Dataset, Element } from '../dicom/dataset.ts';
import { type Keyword, Tag } from '../dicom/dictionary.ts';
import { type Frame, type FrameFormat, newSamples, sampleCount, valueRange } from '../pixels/frames/frame.ts';
import { storedRange } from '../pixels/render/modality.ts';
import type { Image } from './image.ts';

/**
 * A step may not change these. The mapping table and the release's folders depend on the first four, and the rest
 * record what was done to the instance.
 */
const FIXED: readonly Keyword[] = [
  'PatientID',
  'StudyInstanceUID',
  'SeriesInstanceUID',
  'SOPInstanceUID',
  'SOPClassUID',
  'PatientIdentityRemoved',
  'DeidentificationMethod',
  'DeidentificationMethodCodeSequence',
  'LongitudinalTemporalInformationModified',
  'BurnedInAnnotation',
  'LossyImageCompression',
  'PixelData',
  'FloatPixelData',
  'DoubleFloatPixelData',
];

/** With other values in these, the same bytes would be another picture. */
const PIXEL_LAYOUT: readonly Keyword[] = [
  'Rows',
  'Columns',
  'NumberOfFrames',
  'SamplesPerPixel',
  'PhotometricInterpretation',
  'PlanarConfiguration',
  'BitsAllocated',
  'BitsStored',
  'HighBit',
  'PixelRepresentation',
];

const FORMAT_KEYS = [
  'rows',
  'columns',
  'samplesPerPixel',
  'bitsAllocated',
  'bitsStored',
  'signed',
  'float',
  'photometric',
] as const;
const SAMPLES_PER_PIXEL: Readonly<Record<string, number>> = {
  MONOCHROME1: 1,
  MONOCHROME2: 1,
  'PALETTE COLOR': 1,
  RGB: 3,
  YBR_FULL: 3,
};

function isSame(a: Element | undefined, b: Element | undefined): boolean {
  if (a === b || !a || !b) return a === b;
  if (!a.items || !b.items) return !a.items && !b.items && Buffer.compare(a.bytes, b.bytes) === 0;
  const inside = (element: Element) => element.items?.flatMap((item) => item.elements) ?? [];
  const [ours, theirs] = [inside(a), inside(b)];
  return (
    ours.length === theirs.length && ours.every((one, at) => one.tag === theirs[at]?.tag && isSame(one, theirs[at]))
  );
}

/** Throws where a step's output has a header that must not be released. */
export function checkHeader({ header, frame, frameCount }: Image, input: Image): void {
  const hasNewPixels = frame !== input.frame;
  const differs = (keyword: Keyword) => !isSame(header.get(Tag[keyword]), input.header.get(Tag[keyword]));
  const fixed = FIXED.find(differs);
  if (fixed) throw new RangeError(`a step cannot change ${fixed}`);
  const layout = hasNewPixels ? undefined : PIXEL_LAYOUT.find(differs);
  if (layout) throw new RangeError(`it changed ${layout}, but not the pixels that this describes`);
  if (frameCount === input.frameCount) return;
  const described = header.items(Tag.PerFrameFunctionalGroupsSequence).length || frameCount;
  const canCount = hasNewPixels && header.has(Tag.NumberOfFrames) && Number.isInteger(frameCount) && frameCount > 0;
  if (!canCount || described !== frameCount) throw new RangeError(`its header cannot describe ${frameCount} frames`);
}

function formatProblem(format: FrameFormat, header: Dataset): string | undefined {
  const { rows, columns, bitsAllocated, bitsStored, float, photometric } = format;
  const isWithin = (value: number, most: number) => Number.isInteger(value) && value >= 1 && value <= most;
  if (!isWithin(rows, 65_535) || !isWithin(columns, 65_535)) return 'rows and columns must be from 1 to 65,535';
  // Float Pixel Data belongs to SOP classes of its own, which state no Bits Stored.
  if (float && header.has(Tag.BitsStored) && header.has(Tag.PixelRepresentation))
    return 'this instance cannot hold floating-point samples';
  if (!float && !header.has(Tag.BitsStored)) return 'this instance holds floating-point samples only';
  if (!(float ? [32, 64] : [1, 8, 16, 32]).includes(bitsAllocated)) return `samples cannot have ${bitsAllocated} bits`;
  if (!isWithin(bitsStored, bitsAllocated)) return 'bitsStored must be from 1 to bitsAllocated';
  const isOwn = photometric === header.string(Tag.PhotometricInterpretation);
  const expected = SAMPLES_PER_PIXEL[photometric] ?? (isOwn ? header.number(Tag.SamplesPerPixel) : undefined);
  return expected === format.samplesPerPixel ? undefined : 'photometric and samplesPerPixel do not go together';
}

/** Throws where a frame's samples do not fit its format, or that is not the format of the image's other frames. */
export function checkFrame(frame: Frame, other: FrameFormat, header: Dataset): void {
  if (!ArrayBuffer.isView(frame?.samples)) throw new TypeError('a frame must have its format and its samples');
  const problem = formatProblem(frame, header);
  if (problem) throw new RangeError(`in its frame, ${problem}`);
  if (FORMAT_KEYS.some((key) => frame[key] !== other[key])) throw new RangeError('its frames differ in format');
  const type = newSamples({ ...frame, rows: 1, columns: 1 })[Symbol.toStringTag];
  if (frame.samples[Symbol.toStringTag] !== type || frame.samples.length !== sampleCount(frame)) {
    throw new TypeError(`the samples of its frame must be ${sampleCount(frame)} values in a ${type}`);
  }
  if (frame.float) return;
  const [[lowest, highest], [least, most]] = [valueRange(frame), storedRange(frame)];
  if (lowest < least || highest > most) {
    throw new RangeError(`its samples must be from ${least} to ${most}, as ${frame.bitsStored} bits are stored`);
  }
}
