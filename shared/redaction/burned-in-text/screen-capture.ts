import { fold } from '../../deid/screening/folding.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';

// The signs are those of CTP's burned-in filter and pixel anonymizer, and of pydicom/deid's default recipe.
// Their catch-alls, such as any derived image, are left out: they would hold every reformat and ADC map.

/** The SC Equipment and SC Image modules. Some scanners write them empty into ordinary images. */
const CAPTURE_TAGS = [
  Tag.SecondaryCaptureDeviceID,
  Tag.DateOfSecondaryCapture,
  Tag.TimeOfSecondaryCapture,
  Tag.SecondaryCaptureDeviceManufacturer,
  Tag.SecondaryCaptureDeviceManufacturerModelName,
  Tag.SecondaryCaptureDeviceSoftwareVersions,
];
const CAPTURE_TYPE =
  /SCREEN(?!ING)|CAPTURE|SNAPSHOT|SAVE(?![A-Z]{2})|DOSE.?(INFO|REP|SUM)|REPORT|\bPROT(OCOL)?\b|DEMOGRAPHIC|VOLREN|VXTL.STATE/;
const REFORMAT_TYPE = /REFORMAT|MPR|MIP/;

/** Over lower-case words with single spaces between them. */
const phrases = (...patterns: string[]) => new RegExp(`(?:^| )(?:${patterns.join('|')})(?= |$)`);
const SCREEN = phrases(
  'screen ?(?:saved?|shot|cap|capture|dump|grab|copy)s?',
  'saved? ?screens?|snap ?shots?|secondary ?captures?|electronic film',
  'bildschirm(?:foto|kopie)|(?:capture|copie) d ecran|captura de (?:pantalla|tela)',
);
const SHEET = phrases(
  '(?:dose|dosis) ?(?:report|rpt|record|info|information|summary|sheet|page|screen|protocol page|bericht|protokoll|rapport)',
  '(?:rapport|informe|reporte|relatorio|resumen) de dos(?:e|is)',
  'patient(?:en)? ?proto[ck]oll?|protocole (?:du )?patient|protocolo (?:de|del|do) paciente',
  'exam(?:ination)? ?(?:summary|report)|ava report|injection (?:profile|report)|medrad',
  'scanned (?:doc|document|form)s?|paperwork|(?:nomination|request|consent) form|study acquired outside',
);
/** Of an acquired image these can be a technique's name: dose save, or `SaveBySlc`. */
const DERIVED_SHEET = phrases(
  'save',
  'report',
  'summary',
  'worksheet',
  '^(?:ct |radiation |total |exam )?dos(?:e|is)(?: tables?| data)?$',
);
/** Segmentations, parametric maps and dose grids, whose pixels are computed whatever their series is called. */
const COMPUTED_CLASS = /\.5\.1\.4\.1\.1\.(66\.\d+|30|481\.2)$/;
const CT_OR_MR_CLASS = /\.5\.1\.4\.1\.1\.[24]$/;

const wordsIn = (dataset: Dataset, tag: number) =>
  fold(dataset.text(tag))
    .replace(/[^a-z]+/g, ' ')
    .trim();

/** Recognises dose pages and worksheets that are not labelled as such, by their maker and form. */
function makersSign(dataset: Dataset, imageType: string): number | undefined {
  const maker = dataset.text(Tag.Manufacturer).trim().toUpperCase();
  const isCt = dataset.text(Tag.Modality) === 'CT';
  if (isCt && /(^|\\)DOSE(\\|$)/.test(imageType)) return Tag.ImageType;
  const [rows, columns] = [dataset.number(Tag.Rows), dataset.number(Tag.Columns)];
  if (/^VITAL|VITREA/.test(maker) && rows === 1041) return Tag.Rows;
  if (maker.startsWith('ADAC') && rows === 832 && columns === 1024) return Tag.Rows;
  if (!imageType.includes('SECONDARY') || REFORMAT_TYPE.test(imageType)) return undefined;
  if (maker.startsWith('SIEMENS') && rows === 860 && columns === 1132) return Tag.Rows;
  if (isCt && /^(TOSHIBA|CANON)/.test(maker) && dataset.number(Tag.WindowWidth) === 1) return Tag.WindowWidth;
  if (isCt && /^GE\b/.test(maker)) {
    if (dataset.text(Tag.CommentsOnRadiationDose).includes('DLP')) return Tag.CommentsOnRadiationDose;
    if (dataset.items(Tag.ExposureDoseSequence).length > 0) return Tag.ExposureDoseSequence;
  }
  return dataset.text(Tag.Modality) === 'OT' ? Tag.Modality : undefined;
}

/** The attribute which shows that an image is a picture of a screen or a page, whatever its SOP class says. */
export function screenCaptureSign(dataset: Dataset): number | undefined {
  const imageType = dataset.strings(Tag.ImageType).join('\\').toUpperCase();
  if (CAPTURE_TYPE.test(imageType)) return Tag.ImageType;
  // Every scanner fills in this attribute of a CT or MR image.
  if (imageType === '' && dataset.has(Tag.ImageType) && CT_OR_MR_CLASS.test(dataset.text(Tag.SOPClassUID)))
    return Tag.ImageType;
  const filled = CAPTURE_TAGS.find((tag) => dataset.text(tag).trim() !== '');
  if (filled !== undefined || COMPUTED_CLASS.test(dataset.text(Tag.SOPClassUID))) return filled;
  const series = wordsIn(dataset, Tag.SeriesDescription);
  if (SCREEN.test(series) || SHEET.test(series)) return Tag.SeriesDescription;
  const isAcquired = imageType.startsWith('ORIGINAL\\PRIMARY');
  const isPlain = isAcquired || REFORMAT_TYPE.test(imageType);
  if (isPlain ? series === 'save' : DERIVED_SHEET.test(series)) return Tag.SeriesDescription;
  // All images of a study inherit these, so they count only for one that was not acquired.
  const others = isAcquired ? [] : [Tag.DerivationDescription, Tag.ImageComments, Tag.ProtocolName];
  const described = others.find((tag) => [SCREEN, SHEET].some((pattern) => pattern.test(wordsIn(dataset, tag))));
  return described ?? makersSign(dataset, imageType);
}
