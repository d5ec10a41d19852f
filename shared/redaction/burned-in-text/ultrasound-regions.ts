import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { Region } from '../../pixels/frames/region.ts';
import { clip, type Size, subtract } from '../box.ts';

/** Far more than a screen can show, and few enough to subtract from each other. */
const MOST_REGIONS = 64;
/** A banner needs this much of the image's height, and at least a line of small text. */
const BANNER = { share: 0.04, rows: 12 };

export interface RegionMask {
  /** Everything outside the regions. */
  readonly boxes: readonly Region[];
  /** Whether that includes a band across the top, where scanners name the patient. */
  readonly coversBanner: boolean;
}

function regionBox(region: Dataset, size: Size): Region | undefined {
  const corner = (tag: number) => region.number(tag) ?? Number.NaN;
  const [x, y] = [corner(Tag.RegionLocationMinX0), corner(Tag.RegionLocationMinY0)];
  const [right, bottom] = [corner(Tag.RegionLocationMaxX1), corner(Tag.RegionLocationMaxY1)];
  // Some scanners count the far edge from 1. Any further out, the region describes an image of another size.
  if (right > size.width || bottom > size.height) return undefined;
  return clip({ x, y, width: right - x + 1, height: bottom - y + 1 }, size);
}

/** From the regions of PS3.3 C.8.5.5. Undefined where there are none, or one does not fit the image. */
export function outsideRegions(dataset: Dataset, size: Size): RegionMask | undefined {
  const declared = dataset.items(Tag.SequenceOfUltrasoundRegions);
  if (declared.length === 0 || declared.length > MOST_REGIONS) return undefined;
  const regions = declared.flatMap((region) => regionBox(region, size) ?? []);
  if (regions.length < declared.length) return undefined;
  const top = Math.min(...regions.map(({ y }) => y));
  return {
    boxes: subtract({ x: 0, y: 0, ...size }, regions),
    coversBanner: top >= Math.max(BANNER.rows, BANNER.share * size.height),
  };
}
