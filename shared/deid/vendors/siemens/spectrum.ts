import type { Dataset } from '../../../dicom/dataset.ts';
import { groupOf } from '../../../dicom/dictionary.ts';
import { BINARY_VRS } from '../../../dicom/vr.ts';
import type { Form } from '../forms.ts';
import { readCsa } from './csa-format.ts';

/** Two 32-bit floats. */
const POINT_BYTES = 8;
const SIZES = ['DataPointColumns', 'DataPointRows', 'Rows', 'Columns', 'NumberOfFrames'];

function csaElements(owner: Dataset, offset: number) {
  return owner.elements.filter(
    ({ tag }) =>
      groupOf(tag) === 0x29 && (tag & 0xff) === offset && owner.privateCreator(tag)?.startsWith('SIEMENS CSA '),
  );
}

function statedBytes(owner: Dataset): number | undefined {
  if (!csaElements(owner, 0x08).some((type) => !type.bulk && type.latin1.startsWith('SPEC NUM 4'))) return undefined;
  const fields = csaElements(owner, 0x10).flatMap((header) => (header.bulk ? [] : (readCsa(header.bytes) ?? [])));
  const sizes = SIZES.map((size) => Number(fields.find(({ name }) => name === size)?.values[0] || Number.NaN));
  return sizes.reduce((product, size, index) => product * (index > 0 && Number.isNaN(size) ? 1 : size), POINT_BYTES);
}

/** The same attribute holds raw data, physiological logs and reports too, which have names and dates in them. */
export const SPECTRUM: Form = {
  vr: 'OB',
  description: 'complex numbers, exactly as many as the CSA header of a spectrum states',
  conform: (element, owner) =>
    BINARY_VRS.has(element.vr) && element.length === statedBytes(owner) ? element : undefined,
};
