import type { Dataset } from '../../shared/dicom/dataset.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { asRgb } from '../../shared/pixels/colour/ybr.ts';
import type { Frame } from '../../shared/pixels/frames/frame.ts';
import { FrameAttributes } from '../../shared/pixels/render/frame-attributes.ts';
import { modalityTransform } from '../../shared/pixels/render/modality.ts';
import { renderFrame } from '../../shared/pixels/render/render-frame.ts';
import type { Plane, Window } from '../planes.ts';

function declaredWindow(attributes: FrameAttributes): Window | undefined {
  const owner = attributes.group(Tag.FrameVOILUTSequence);
  const [center, width] = [owner.number(Tag.WindowCenter), owner.number(Tag.WindowWidth)];
  return center !== undefined && width !== undefined && width > 0 ? { center, width } : undefined;
}

/** A frame at its full depth, so that the browser's window can bring out what the header's window hides. */
export function planeOf(frame: Frame, dataset: Dataset, index: number): Plane {
  const { columns: width, rows: height, samples, samplesPerPixel, photometric } = frame;
  // One pixel is enough to learn the aspect, and whether the colour model can be shown.
  const pixel = { ...frame, rows: 1, columns: 1, samples: samples.subarray(0, samplesPerPixel) };
  const format = { width, height, aspect: renderFrame(pixel, dataset, index).aspect, isInverted: false };
  if (samplesPerPixel > 1 && frame.bitsStored > 8)
    return { ...format, channels: 3, values: new Float32Array(asRgb(frame).samples) };
  if (samplesPerPixel > 1 || photometric === 'PALETTE COLOR') {
    const { channels, data } = renderFrame(frame, dataset, index);
    return { ...format, channels, values: data };
  }
  const attributes = new FrameAttributes(dataset, index);
  const { apply, isIdentity } = modalityTransform(frame, attributes);
  const values = new Float32Array(samples);
  if (!isIdentity) for (let at = 0; at < values.length; at++) values[at] = apply(samples[at] as number);
  const isInverted = photometric === 'MONOCHROME1' || dataset.string(Tag.PresentationLUTShape) === 'INVERSE';
  return { ...format, channels: 1, isInverted, window: declaredWindow(attributes), values };
}
