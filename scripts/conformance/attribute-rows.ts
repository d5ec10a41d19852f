// Asks the engine's own policy about each row of Table E.1-1, so that the page says what is done.
import type { Action, ElementLocation } from '../../shared/deid/profile/decision.ts';
import { PROFILE_OPTIONS, type ProfileOption } from '../../shared/deid/profile/options.ts';
import { ProfilePolicy } from '../../shared/deid/profile/profile-policy.ts';
import { REQUIRED_ANYWAY } from '../../shared/deid/profile/required-anyway.ts';
import { holdsContentValue } from '../../shared/deid/profile/structured-content.ts';
import { TYPE_ROWS } from '../../shared/deid/tables/attribute-types.generated.ts';
import { PROFILE, type ProfileRow } from '../../shared/deid/tables/profile.ts';
import { Dataset, Element } from '../../shared/dicom/dataset.ts';
import { lookUp, parseTagPattern, Tag } from '../../shared/dicom/dictionary.ts';
import type { Vr } from '../../shared/dicom/vr.ts';

/** The words of the page's legend, in the order in which alternatives are listed. */
const WORDS = new Map<Action, string>([
  ['remove', 'remove'],
  ['empty', 'empty'],
  ['dummy', 'dummy'],
  ['hash', 'token'],
  ['map-uid', 'new UID'],
  ['pseudonym', 'pseudonym'],
  ['screen', 'keep'],
  ['cap-age', 'cap'],
  ['shift-date', 'shift'],
  ['clean', 'clean'],
]);
const CURVES = '50xxxxxx';
/** A private sequence, in which no module gives an attribute a type. */
const UNKNOWN_PLACE = [0x00091001];

const [classList = '', ...typeRows] = TYPE_ROWS.split('\n');
const ROOTS = classList.split(',').map((name) => Dataset.from({ SOPClassUID: `1.2.840.10008.5.1.4.${name}` }));
const tagOf = (digits: string) => parseTagPattern(digits).tag;
const TYPED_PATHS = typeRows.map((row) => row.slice(0, row.indexOf(' ')).split('/').map(tagOf));

const siteAt = (path: readonly number[], root = new Dataset()): ElementLocation => ({
  root,
  owner: new Dataset(),
  path,
  scope: 'ordinary',
});

/** Every kind of place that can change what becomes of the attribute. */
function sitesOf(tag: number): ElementLocation[] {
  if (tag === Tag.PatientName || tag === Tag.PatientID) return [siteAt([])];
  const paths = TYPED_PATHS.filter((path) => path.at(-1) === tag).map((path) => path.slice(0, -1));
  if (paths.length > 0)
    return [siteAt(UNKNOWN_PLACE), ...paths.flatMap((path) => ROOTS.map((root) => siteAt(path, root)))];
  if (holdsContentValue(tag)) return [siteAt([Tag.ContentSequence])];
  return [siteAt(tag === Tag.UnformattedTextValue ? [Tag.GraphicAnnotationSequence, Tag.TextObjectSequence] : [])];
}

function wordsFor(element: Element, sites: readonly ElementLocation[], options: readonly ProfileOption[]): string {
  const policy = new ProfilePolicy(new Set(options), false);
  const actions = new Set(sites.map((site) => policy.decide(element, site).action));
  const unnamed = [...actions].find((action) => !WORDS.has(action));
  if (unnamed) throw new Error(`The conformance statement has no word for the action ${unnamed}`);
  return [...WORDS].flatMap(([action, word]) => (actions.has(action) ? [word] : [])).join(' / ');
}

/** An attribute newer than the dictionary is taken for a date if the date options name it, and else for text. */
const likelyVr = ({ options }: ProfileRow): Vr =>
  options[PROFILE_OPTIONS.indexOf('retain-modified-dates')] === 'C' ? 'DT' : 'LO';

function rowFor(digits: string, row: ProfileRow): string[] {
  const tag = digits === CURVES ? Tag.CurveData : tagOf(digits);
  const entry = lookUp(tag);
  const element = new Element(tag, entry?.vrs[0] ?? likelyVr(row));
  const sites = sitesOf(tag);
  const basic = wordsFor(element, sites, []);
  const withOptions = PROFILE_OPTIONS.flatMap((option, column) => {
    const [letter, words] = [row.options[column], wordsFor(element, sites, [option])];
    if (letter === '-') return words === basic ? [] : [`${option}: ${words}`];
    return [`${option} (${letter}): ${words}`];
  });
  const mark = tag === Tag.EncapsulatedDocument ? ' ‡' : REQUIRED_ANYWAY.has(tag) ? ' †' : '';
  return [
    `(${digits.slice(0, 4)},${digits.slice(4)})`,
    entry?.keyword ?? '',
    row.basic.replace('*', '\\*'),
    basic + mark,
    withOptions.join('; '),
  ];
}

export const attributeRows = (): string[][] => [...PROFILE].map(([digits, row]) => rowFor(digits, row));
