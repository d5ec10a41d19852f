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
  /** The same on a flat ground, such as the black around a picture. */
  readonly faint: number;
}

/** A stroke has this share of the range of the image, or this share of its window, but never less than `floor`. */
const STROKE = { ofRange: 0.1, ofWindow: 0.5, floor: 0.03 };
/** On a flat ground, this share of that is enough, but never less than so many stored values. */
const ON_FLAT = { share: 1 / 16, values: 8 };
const PROBES = 1024;
/** In levels of 255. A channel that is nowhere further from green shows nothing that green does not. */
const TINT = 24;

/** The sorted values of some of the samples. */
function probed<Probes extends Int32Array | Float64Array>(samples: Frame['samples'], probes: Probes): Probes {
  // The golden ratio spreads the probes over rows and columns alike.
  for (let at = 0; at < PROBES; at++)
    probes[at] = samples[Math.floor(((at * 0.618033988749) % 1) * samples.length)] ?? 0;
  probes.sort();
  return probes;
}

/** The ends of the picture itself, without padding below it, or a saturated band or a few bright spots above. */
function usualBounds(probes: Int32Array | Float64Array): [number, number] {
  let [low = 0, high = 0] = [probes[0], probes.at(-8)];
  const above = probes.find((value) => value > low) ?? low;
  const below = probes[probes.indexOf(high) - 1] ?? high;
  if (below <= above) return [low, high];
  if (above - low > 0.25 * (below - above)) low = above;
  if (high - below > below - above) high = below;
  return [low, high];
}

function planeOf(frame: Frame, samples: Plane['samples'], bits: number, window = Number.POSITIVE_INFINITY): Plane {
  const probes = probed(samples, new Int32Array(PROBES));
  const [low, high] = usualBounds(probes);
  let range = Math.max(high - low, 0.02 * ((probes.at(-8) ?? 0) - (probes[0] ?? 0)));
  if (range === 0) {
    const [lowest, highest] = sampleRange({ ...frame, samples });
    range = 0.25 * (highest - lowest);
  }
  const wanted = Math.min(STROKE.ofRange * range, Math.max(STROKE.ofWindow * window, STROKE.floor * range));
  const least = Math.max(0.5, wanted);
  const faint = Math.min(least, Math.max(ON_FLAT.values, ON_FLAT.share * least));
  return { width: frame.columns, height: frame.rows, samples, bits, least, faint };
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

/** Wide and floating samples, brought to 16 bits. The picture gets half of those, so that no outlier flattens it. */
function narrowed(frame: Frame, window: number | undefined): Plane {
  const usual = usualBounds(probed(frame.samples, new Float64Array(PROBES)).filter(Number.isFinite));
  const [low, high] = usual[1] > usual[0] ? usual : sampleRange(frame);
  const [levels, scale] = [new Uint16Array(frame.samples.length), 0x8000 / (high - low || 1)];
  // What is not a number becomes 0, as in a viewer.
  for (let at = 0; at < levels.length; at++)
    levels[at] = Math.min(0xffff, Math.max(0, 0x4000 + ((frame.samples[at] as number) - low) * scale));
  return planeOf(frame, levels, 16, window && window * scale);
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
  if (frame.float || frame.bitsAllocated > 16) return [narrowed(frame, windowWidth(dataset, index))];
  return [planeOf(frame, frame.samples as Plane['samples'], frame.bitsStored, windowWidth(dataset, index))];
}
