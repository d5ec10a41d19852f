import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { Frame } from '../../pixels/frames/frame.ts';
import { FrameAttributes } from '../../pixels/render/frame-attributes.ts';
import { renderFrame } from '../../pixels/render/render-frame.ts';
import { sampleRange } from '../blank.ts';
import type { Size } from '../box.ts';

/** One channel of a frame, or a reduced copy of that. */
export interface Plane extends Size {
  readonly samples: Uint8Array | Int8Array | Uint16Array | Int16Array;
  readonly bits: number;
  /** The contrast, in stored values, from which something counts as a stroke. */
  readonly least: number;
}

/** A stroke has this share of the range of the image, or this share of its window, but never less than `floor`. */
const STROKE = { ofRange: 0.1, ofWindow: 0.5, floor: 0.03 };
const PROBES = 1024;
/** In levels of 255. A channel that is nowhere further from green shows nothing that green does not. */
const TINT = 24;

/** The range of the picture itself, without padding below it or a few bright spots above. */
function usualRange(samples: Plane['samples']): number {
  const probes = new Int32Array(PROBES);
  // The golden ratio spreads the probes over rows and columns alike.
  for (let at = 0; at < PROBES; at++)
    probes[at] = samples[Math.floor(((at * 0.618033988749) % 1) * samples.length)] ?? 0;
  probes.sort();
  const [lowest = 0, highest = 0] = [probes[0], probes[PROBES - 8]];
  const above = probes.find((value) => value > lowest) ?? lowest;
  const isPadded = highest > above && above - lowest > 0.25 * (highest - above);
  return Math.max(highest - (isPadded ? above : lowest), 0.02 * (highest - lowest));
}

function planeOf(frame: Frame, samples: Plane['samples'], bits: number, window = Number.POSITIVE_INFINITY): Plane {
  let range = usualRange(samples);
  if (range === 0) {
    const [low, high] = sampleRange({ ...frame, samples });
    range = 0.25 * (high - low);
  }
  const least = Math.min(STROKE.ofRange * range, Math.max(STROKE.ofWindow * window, STROKE.floor * range));
  return { width: frame.columns, height: frame.rows, samples, bits, least: Math.max(0.5, least) };
}

/** In stored values. */
function windowWidth(dataset: Dataset, index: number): number | undefined {
  const attributes = new FrameAttributes(dataset, index);
  const width = attributes.group(Tag.FrameVOILUTSequence).number(Tag.WindowWidth);
  const slope = attributes.group(Tag.PixelValueTransformationSequence).number(Tag.RescaleSlope) || 1;
  return width && width > 0 ? width / Math.abs(slope) : undefined;
}

function channelsOf(frame: Frame, rgb: Uint8Array): Plane[] {
  const { length } = rgb;
  const [red, green, blue] = [0, 1, 2].map(() => new Uint8Array(length / 3)) as [Uint8Array, Uint8Array, Uint8Array];
  let [isRed, isBlue] = [false, false];
  for (let at = 0, pixel = 0; at < length; at += 3, pixel++) {
    const middle = rgb[at + 1] as number;
    red[pixel] = rgb[at] as number;
    green[pixel] = middle;
    blue[pixel] = rgb[at + 2] as number;
    if (Math.abs((rgb[at] as number) - middle) > TINT) isRed = true;
    if (Math.abs((rgb[at + 2] as number) - middle) > TINT) isBlue = true;
  }
  return [green, ...(isRed ? [red] : []), ...(isBlue ? [blue] : [])].map((samples) => planeOf(frame, samples, 8));
}

/** Wide and floating samples, brought to 16 bits. */
function narrowed(frame: Frame): Uint16Array {
  const [low, high] = sampleRange(frame);
  const [levels, scale] = [new Uint16Array(frame.samples.length), 0xffff / (high - low)];
  for (let at = 0; at < levels.length; at++) levels[at] = ((frame.samples[at] as number) - low) * scale;
  return levels;
}

/**
 * What is searched for text. Grey images are taken as they are stored, since a viewer can move any window. Colours are
 * taken one by one, since text may be as bright as what is behind it.
 */
export function planesOf(frame: Frame, dataset: Dataset, index: number): Plane[] {
  if (frame.samplesPerPixel > 1 || frame.photometric === 'PALETTE COLOR') {
    const { data } = renderFrame(frame, dataset, index);
    return channelsOf(frame, data);
  }
  if (frame.float || frame.bitsAllocated > 16) return [planeOf(frame, narrowed(frame), 16)];
  return [planeOf(frame, frame.samples as Plane['samples'], frame.bitsStored, windowWidth(dataset, index))];
}
