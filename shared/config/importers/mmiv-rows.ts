import type { Rule } from '../../deid/rules/rule.ts';
import { formatTag, groupOf, isPrivateCreator, lookUp, Tag } from '../../dicom/dictionary.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { suggest } from '../../errors/suggest.ts';
import type { Locator } from '../parse-config.ts';
import { parseHexWord, tagOf, translateAll } from './translation.ts';

/** Common defined terms of Body Part Examined, PS3.16 Annex L. */
const BODY_PARTS = `ABDOMEN ABDOMENPELVIS ACJOINT ADRENAL ANKLE AORTA ARM AXILLA BACK BILEDUCT BLADDER BRAIN BREAST
  BRONCHUS BUTTOCK CALCANEUS CALF CAROTID CEREBELLUM CERVIX CHEEK CHEST CHESTABDOMEN CHESTABDPELVIS CIRCLEOFWILLIS
  CLAVICLE COCCYX COLON CORNEA CORONARYARTERY CSPINE CTSPINE DUODENUM EAR ELBOW ESOPHAGUS EXTREMITY EYE EYELID FACE
  FEMUR FIBULA FINGER FOOT FOREARM GALLBLADDER HAND HEAD HEADNECK HEART HIP HUMERUS IAC ILEUM ILIUM JAW JEJUNUM KIDNEY
  KNEE LARYNX LEG LIVER LSPINE LSSPINE LUNG MASTOID MAXILLA MEDIASTINUM MOUTH NECK NECKCHEST NECKCHESTABDOMEN
  NECKCHESTABDPELV NOSE ORBIT OVARY PANCREAS PAROTID PATELLA PELVIS PENIS PHARYNX PROSTATE RADIUS RADIUSULNA RECTUM RIB
  SCALP SCAPULA SCLERA SCROTUM SHOULDER SIJOINT SKULL SPINE SPLEEN SSPINE STERNUM STOMACH SUBMANDIBULAR TESTIS THIGH
  THORAX THUMB THYMUS THYROID TIBIA TIBIAFIBULA TLSPINE TMJ TOE TONGUE TRACHEA TSPINE ULNA URETER URETHRA UTERUS VAGINA
  VULVA WHOLEBODY WRIST ZYGOMA`;

/** Its group is the first known body part in a value. */
const BODY_PART_PATTERN = String.raw`\b(${BODY_PARTS.split(/\s+/).join('|')})\b`;

/** DICOMAnonymizer's rule: group, element, name, action, then perhaps "regexp" and "createIfMissing". */
export type MmivRow = readonly string[];

/** What its placeholders stand for. */
export interface RowValues {
  readonly project?: string | undefined;
  readonly patient?: string | undefined;
  readonly event?: string | undefined;
  readonly siteName?: string | undefined;
  readonly siteId?: string | undefined;
}

export const CREATE = 'createIfMissing';
export const REGEXP = 'regexp';

/** Its own table spells them in both ways. */
const PLACEHOLDERS = new Map<string, keyof RowValues>([
  ['PROJECTNAME', 'project'],
  ['ProjectName', 'project'],
  ['PATIENTID', 'patient'],
  ['PatientID', 'patient'],
  ['Re-Mapped', 'patient'],
  ['EVENTNAME', 'event'],
  ['EventName', 'event'],
  ['SITENAME', 'siteName'],
  ['SITEID', 'siteId'],
]);

const ACTIONS = new Map<string, Omit<Rule, 'tag'>>([
  ['remove', { action: 'remove' }],
  ['keep', { action: 'keep' }],
  ['empty', { action: 'empty' }],
  ['hash', { action: 'hash' }],
  ['hashuid', { action: 'map-uid' }],
  ['hashuid+PROJECTNAME', { action: 'map-uid' }],
  ['incrementdate', { action: 'shift-date' }],
  ['incrementdatetime', { action: 'shift-date' }],
  ['BODYPART', { action: 'regex', pattern: BODY_PART_PATTERN }],
]);

/** These say what was really done, so the other tool's fixed claims are not copied into them. */
const METHOD_TAGS = new Set([
  Tag.PatientIdentityRemoved,
  Tag.DeidentificationMethod,
  Tag.DeidentificationMethodCodeSequence,
  Tag.LongitudinalTemporalInformationModified,
]);

export const isActionWord = (word: string): boolean =>
  ACTIONS.has(word.trim()) || PLACEHOLDERS.has(word.trim()) || word.trim() === 'replace';

export function rowRules(row: MmivRow, values: RowValues): Rule[] {
  const [group, element, name = '', what = 'replace', ...marks] = row;
  const target = tagOf(parseHexWord(group), parseHexWord(element));
  const unknown = marks.find((mark) => !['', REGEXP, CREATE].includes(mark));
  if (unknown) throw new ConfigError(`"${unknown}" cannot follow the action.${suggest(unknown, [REGEXP, CREATE])}`);
  const [tag, vr, word] = [formatTag(target), lookUp(target)?.vrs[0], what.trim()];
  if (groupOf(target) === 2 || (word === 'process' && vr === 'SQ')) return [];
  if (marks.includes(REGEXP)) return [{ tag, action: 'regex', pattern: what }];

  const create = marks.includes(CREATE) && vr !== undefined;
  const rule = ACTIONS.get(word);
  if (rule?.action === 'map-uid' && vr && vr !== 'UI') return [{ tag, action: 'hash' }];
  if (rule?.action === 'empty' && create && vr !== 'SQ') return [{ tag, action: 'set', value: '', create }];
  if (rule) return [{ tag, ...rule }];
  if (METHOD_TAGS.has(target) || isPrivateCreator(target)) return [];

  const placeholder = PLACEHOLDERS.get(word);
  const value = placeholder ? values[placeholder] : word === 'replace' ? name : what;
  if (value !== undefined) return [{ tag, action: 'set', value, create }];
  if (placeholder !== 'patient') return [{ tag, action: 'empty' }];
  // The profile gives these two the patient's pseudonym.
  return target === Tag.PatientID || target === Tag.PatientName ? [] : [{ tag, action: 'hash' }];
}

export const isRowList = (file: unknown): file is unknown[] => Array.isArray(file) && file.some(Array.isArray);

function asRow(row: unknown): MmivRow {
  if (Array.isArray(row) && row.length >= 3 && row.every((cell) => typeof cell === 'string')) return row;
  throw new ConfigError('a row is [group, element, name, action], such as ["0010", "0040", "PatientSex", "keep"].');
}

export const rowFileRules = (rows: readonly unknown[], locate: Locator, values: RowValues): Rule[] =>
  translateAll(rows.map((row, index) => ({ place: locate([index]), translate: () => rowRules(asRow(row), values) })));
