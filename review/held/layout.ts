import { IdentityScreen } from '../../shared/deid/screening/identity-screen.ts';
import { KeptTextScreen } from '../../shared/deid/text/kept-text-screen.ts';
import { KnownIdentifiers } from '../../shared/deid/text/known-identifiers.ts';
import type { Dataset } from '../../shared/dicom/dataset.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';

/** What puts text in the same places. Serial numbers and station names would too, but they identify. */
const ATTRIBUTES = [
  'Manufacturer',
  'ManufacturerModelName',
  'Modality',
  'SOPClassUID',
  'ImageType',
  'PhotometricInterpretation',
  'Rows',
  'Columns',
] as const;
const TYPED = ['Manufacturer', 'ManufacturerModelName', 'Modality', 'ImageType'] as const;

/** The device and layout of a source image. */
export interface Layout {
  /** Empty where the attribute is, or is missing. */
  readonly values: Readonly<Record<(typeof ATTRIBUTES)[number], string>>;
  /** An attribute among them into which someone has typed an identifier. */
  readonly identifying: string | undefined;
}

export function layoutOf(source: Dataset): Layout {
  const entries = ATTRIBUTES.map((keyword) => {
    const values = source.strings(Tag[keyword]);
    return [keyword, values.some(Boolean) ? values.join('\\') : ''];
  });
  const values: Layout['values'] = Object.fromEntries(entries);
  // The same two screens that a run passes these attributes through.
  const [patient, others] = [new IdentityScreen(source), new KeptTextScreen(KnownIdentifiers.of(source), false)];
  const identifying = TYPED.find((keyword) => {
    const element = source.get(Tag[keyword]);
    const kind = element?.vr === 'CS' ? 'standard' : 'device';
    return element && (patient.reveals(element, source) || others.find(values[keyword], kind));
  });
  return { values, identifying };
}

/** Equal for the images that one condition selects: conditions ignore case. */
export const keyOfLayout = ({ values }: Layout): string => JSON.stringify(values).toLowerCase();

export function conditionOf({ values }: Layout): Record<string, unknown> {
  return Object.fromEntries(Object.entries(values).map(([keyword, value]) => [keyword, value || { exists: false }]));
}

export function describeLayout({ values }: Layout): { device: string; layout: string } {
  const { Manufacturer, ManufacturerModelName, Modality, Columns, Rows, ImageType, PhotometricInterpretation } = values;
  return {
    device: `${Manufacturer} ${ManufacturerModelName}`.trim() || 'Unnamed device',
    layout: [Modality, `${Columns} × ${Rows}`, PhotometricInterpretation, ImageType].filter(Boolean).join(' · '),
  };
}
