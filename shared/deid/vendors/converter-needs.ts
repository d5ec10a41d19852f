// The private attributes without which a series converts to wrong volumes, gradients or timing.

import type { Dataset, Element } from '../../dicom/dataset.ts';
import { groupOf, Tag } from '../../dicom/dictionary.ts';
import { mayBeSequence, retype } from '../../dicom/retype.ts';
import { decodeNumbers } from '../../dicom/values.ts';
import type { Vr } from '../../dicom/vr.ts';
import { creatorOf, isVendorCreator } from './vendor-attributes.ts';

type IsNeeded = (element: Element, root: Dataset) => boolean;

const always: IsNeeded = () => true;
const inMosaic: IsNeeded = (_, root) => root.strings(Tag.ImageType).includes('MOSAIC');
const inEpi: IsNeeded = (_, root) =>
  root.strings(Tag.ScanningSequence).includes('EP') || root.string(Tag.EchoPlanarPulseSequence) === 'YES';
const inMosaicOrEpi: IsNeeded = (element, root) => inMosaic(element, root) || inEpi(element, root);
const firstAbove =
  (vr: Vr, floor = 0, period = Number.POSITIVE_INFINITY): IsNeeded =>
  (element, root) => {
    const typed = element.vr === 'UN' ? retype(element, vr, root, 0) : element;
    return typed !== undefined && !typed.bulk && Math.abs(decodeNumbers(typed)[0] ?? 0) % period > floor;
  };

// biome-ignore format: a table
const NEEDS: readonly (readonly [creator: string, group: number, offset: number, isNeeded: IsNeeded])[] = [
  ['SIEMENS MR HEADER', 0x0019, 0x0a, inMosaic],
  ['SIEMENS MR HEADER', 0x0019, 0x0e, always],
  ['SIEMENS CSA HEADER', 0x0029, 0x10, inMosaicOrEpi],
  ['SIEMENS MR SDS 01', 0x0021, 0x19, inEpi],
  ['SIEMENS MR SDI 02', 0x0021, 0x1c, inEpi],
  ['GEMS_SERS_01', 0x0025, 0x1b, inEpi],
  ['GEMS_PARM_01', 0x0043, 0x2f, firstAbove('SS')],
  ['GEMS_PARM_01', 0x0043, 0x39, firstAbove('IS', 0, 1e9)],
  ['GEMS_PARM_01', 0x0043, 0xa3, always],
  ['PHILIPS IMAGING DD 001', 0x2001, 0x03, firstAbove('FL')],
  ['PHILIPS MR IMAGING DD 001', 0x2005, 0x0e, always],
  ['PHILIPS MR IMAGING DD 005', 0x2005, 0x29, always],
  ['PHILIPS PET PRIVATE GROUP', 0x7053, 0x00, always],
  ['PHILIPS PET PRIVATE GROUP', 0x7053, 0x09, always],
  ['IMAGE PRIVATE HEADER', 0x0065, 0x09, firstAbove('FD')],
  ['IMAGE PRIVATE HEADER', 0x0065, 0x50, firstAbove('DS', 1)],
];

const slotless = (tag: number) => groupOf(tag) * 0x100 + (tag & 0xff);
const BY_TAG = new Map(NEEDS.map((need) => [need[1] * 0x100 + need[2], need]));
const FUNCTIONAL_GROUPS: readonly number[] = [Tag.SharedFunctionalGroupsSequence, Tag.PerFrameFunctionalGroupsSequence];

function firstItemOf(sequence: Element, owner: Dataset): Dataset | undefined {
  const { tag, items } = sequence;
  if (!FUNCTIONAL_GROUPS.includes(tag) && !isVendorCreator(creatorOf(tag, owner) ?? '')) return undefined;
  return (items ?? retype(sequence, 'SQ', owner, 0)?.items)?.[0];
}

/** Frames are alike in this, so only the first is looked at. */
function lacksPrivate(source: Dataset, cleaned: Dataset | undefined, root: Dataset): boolean {
  return source.elements.some((element) => {
    const { tag } = element;
    if (mayBeSequence(element)) {
      const first = firstItemOf(element, source);
      return first !== undefined && lacksPrivate(first, cleaned?.get(tag)?.items?.[0], root);
    }
    const need = BY_TAG.get(slotless(tag));
    if (!need || element.isEmpty || cleaned?.get(tag)?.isEmpty === false) return false;
    return creatorOf(tag, source)?.toUpperCase() === need[0] && need[3](element, root);
  });
}

/** Canon's V6.0 has the diffusion direction nowhere else. */
const hasGradientComment = (dataset: Dataset) => /^b=\d+\([-\d.,]+\)/.test(dataset.text(Tag.ImageComments));

/** Whether cleaning has removed something that a converter needs. */
export const lacksConverterData = (source: Dataset, cleaned: Dataset): boolean =>
  lacksPrivate(source, cleaned, source) || (hasGradientComment(source) && !hasGradientComment(cleaned));
