import { declaresBurnedInText } from '../../deid/profile/method.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { describeTag, Tag } from '../../dicom/dictionary.ts';
import { screenCaptureSign } from './screen-capture.ts';

const STORAGE = '1.2.840.10008.5.1.4.1.1.';

/** By what follows the storage root in the SOP Class UID. */
const KINDS_BY_CLASS: readonly [RegExp, string][] = [
  [/^[36](\.\d+)?$/, 'an ultrasound image'],
  [/^7(\.\d+)?$/, 'a secondary capture'],
  [/^77\.[12]$|^77\.1\.([1-4]|7)(\.1)?$|^77\.1\.5\.[1256]$/, 'a photograph'],
];
const KINDS_BY_MODALITY: readonly [RegExp, string][] = [
  [/^(US|IVUS|BDUS|EC|CD|DD)$/, 'an ultrasound image'],
  [/^(XC|ES|OP|DMS|GM)$/, 'a photograph'],
  [/^(SC|DOC|HC)$/, 'a secondary capture'],
];

/** Waveforms, presentation states, raw and spatial data, and structured reports. */
const WITHOUT_PIXELS = /^(9|11|66|88)(\.|$)/;

/** Whether a header that comes alone can be an image's. */
export function mayHavePixels(dataset: Dataset): boolean {
  const sopClass = dataset.text(Tag.SOPClassUID);
  return (
    dataset.has(Tag.Rows) || (sopClass.startsWith(STORAGE) && !WITHOUT_PIXELS.test(sopClass.slice(STORAGE.length)))
  );
}

/** Radiographs, mammograms, angiograms and portal images, by what follows the storage root. */
const PROJECTION_CLASS = /^(1(\.[1-3](\.1)?)?|12\.[1-3](\.1)?|481\.(1|23|24))$/;
const PROJECTION_MODALITY = /^(CR|DX|DR|MG|IO|PX|RG|XA|RF|DF|BMD|RTIMAGE)$/;

/** Such images are not held for their kind, but often carry a marker or a label. */
export const isProjectionXRay = (dataset: Dataset): boolean =>
  PROJECTION_CLASS.test(dataset.text(Tag.SOPClassUID).replace(STORAGE, '')) ||
  PROJECTION_MODALITY.test(dataset.text(Tag.Modality).trim().toUpperCase());

const showsSpecimenLabel = (dataset: Dataset) => dataset.string(Tag.SpecimenLabelInImage) === 'YES';

export function isSlideLabel(dataset: Dataset): boolean {
  const isSlide = dataset.text(Tag.SOPClassUID) === `${STORAGE}77.1.6` || dataset.text(Tag.Modality) === 'SM';
  const showsLabel = dataset.strings(Tag.ImageType).some((value) => /^(LABEL|OVERVIEW)$/i.test(value));
  return (isSlide && showsLabel) || showsSpecimenLabel(dataset);
}

/** What an image is, and the attribute that shows it. */
function riskyKind(dataset: Dataset): [kind: string, tag: number] | undefined {
  const sopClass = dataset.text(Tag.SOPClassUID);
  if (!sopClass.startsWith(STORAGE)) return ['of a private or print class', Tag.SOPClassUID];
  if (isSlideLabel(dataset))
    return ['a slide label', showsSpecimenLabel(dataset) ? Tag.SpecimenLabelInImage : Tag.ImageType];
  const match = (kinds: typeof KINDS_BY_CLASS, value: string) => kinds.find(([pattern]) => pattern.test(value))?.[1];
  const byClass = match(KINDS_BY_CLASS, sopClass.slice(STORAGE.length));
  if (byClass) return [byClass, Tag.SOPClassUID];
  const byModality = match(KINDS_BY_MODALITY, dataset.text(Tag.Modality).trim().toUpperCase());
  if (byModality) return [byModality, Tag.Modality];
  const sign = screenCaptureSign(dataset);
  if (sign !== undefined) return ['a screen save', sign];
  return dataset.string(Tag.ConversionType) ? ['a secondary capture', Tag.ConversionType] : undefined;
}

/** Why an image may show text in its pixels; undefined where nothing suggests that it does. It quotes no value. */
export function burnedInRisk(dataset: Dataset, trustNo: boolean): string | undefined {
  if (declaresBurnedInText(dataset)) return 'BurnedInAnnotation (0028,0301) says YES';
  if (trustNo && dataset.string(Tag.BurnedInAnnotation) === 'NO') return undefined;
  const risk = riskyKind(dataset);
  return risk && `The image is ${risk[0]}, going by ${describeTag(risk[1])}`;
}
