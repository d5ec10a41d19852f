// The private attributes that analysis needs and Table E.3.10-1 lacks. Which those are is as dcm2niix documents it.
import type { Dataset } from '../../dicom/dataset.ts';
import { groupOf } from '../../dicom/dictionary.ts';
import { CANON_BLOCKS } from './canon.ts';
import type { Form, VendorBlock } from './forms.ts';
import { GE_BLOCKS } from './ge/attributes.ts';
import { PHILIPS_BLOCKS } from './philips.ts';
import { SIEMENS_BLOCKS } from './siemens/attributes.ts';
import { UIH_BLOCKS } from './uih.ts';

export const VENDOR_BLOCKS: Readonly<Record<string, readonly VendorBlock[]>> = {
  Canon: CANON_BLOCKS,
  GE: GE_BLOCKS,
  Philips: PHILIPS_BLOCKS,
  Siemens: SIEMENS_BLOCKS,
  UIH: UIH_BLOCKS,
};

/** The slot of a block does not matter, PS3.5 7.8.1. Nor does case: older Philips scanners write creators in capitals. */
export const privateKey = (group: number, offset: number, creator: string) =>
  `${group}/${offset}/${creator.toUpperCase()}`;

/** UIH leaves the creator out of a sequence's items, and means that of the data set around them. */
export function creatorOf(tag: number, owner: Dataset | undefined): string | undefined {
  return owner && (owner.privateCreator(tag) ?? creatorOf(tag, owner.parent));
}

const BLOCKS = Object.values(VENDOR_BLOCKS).flat();
const FORMS = new Map(
  BLOCKS.flatMap(({ creator, group, attributes }) =>
    attributes.map(([offset, form]) => [privateKey(group, offset, creator), form] as const),
  ),
);
const CREATORS = new Set(BLOCKS.map(({ creator }) => creator.toUpperCase()));

export const vendorFormOf = (tag: number, creator: string): Form | undefined =>
  FORMS.get(privateKey(groupOf(tag), tag & 0xff, creator));

export const isVendorCreator = (creator: string): boolean => CREATORS.has(creator.toUpperCase());
