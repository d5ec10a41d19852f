import { createHash } from 'node:crypto';
import { PROFILE_OPTIONS } from '../../deid/profile/options.ts';
import { PROFILE, type ProfileRow } from '../../deid/tables/profile.ts';
import { groupOf, lookUp, Tag, tagDigits } from '../../dicom/dictionary.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { withRuleFiles } from '../files/rule-file.ts';
import { flagLayer, type SettingsLayer } from '../files/settings-layers.ts';
import { combineLayers } from '../parse-config.ts';
import { type Config, configSchema } from '../schema/config-schema.ts';
import { CREATE, isActionWord, type MmivRow, REGEXP, type RowValues, rowRules } from './mmiv-rows.ts';
import { parseHexWord, tagOf, translateAll } from './translation.ts';

/** The flags of DICOMAnonymizer that shape an object. */
export interface MmivCall {
  readonly patientid?: string;
  readonly projectname?: string;
  readonly eventname?: string;
  readonly sitename?: string;
  readonly siteid?: string;
  readonly dateincrement: number;
  readonly tagchange?: readonly string[];
  readonly regtagchange?: readonly string[];
  readonly rules?: readonly string[];
  readonly unkeyedUids?: boolean;
  readonly burnedIn?: string;
}

const WRITTEN_TO: readonly [keyof RowValues, string, number[]][] = [
  ['patient', '--patientid', [Tag.PatientName, Tag.PatientID]],
  ['project', '--projectname', [Tag.InstitutionName, Tag.ClinicalTrialProtocolID, Tag.ClinicalTrialProtocolName]],
  ['event', '--eventname', [Tag.ClinicalTrialTimePointID, Tag.ClinicalTrialTimePointDescription]],
  ['siteName', '--sitename', [Tag.ClinicalTrialSiteName]],
  ['siteId', '--siteid', [Tag.ClinicalTrialSiteID]],
];

const valuesOf = (call: MmivCall): RowValues => ({
  patient: call.patientid === 'hashuid' ? undefined : call.patientid || undefined,
  project: call.projectname || undefined,
  event: call.eventname || undefined,
  siteName: call.sitename || undefined,
  siteId: call.siteid || undefined,
});

function rowOf(tag: number, rest: MmivRow, name: string = lookUp(tag)?.keyword ?? ''): MmivRow {
  const digits = tagDigits(tag).toLowerCase();
  return [digits.slice(0, 4), digits.slice(4), name, ...rest];
}

/** A row whose value is never read as an action, even if a project is called "keep". */
const literalRow = (tag: number, value: string): MmivRow =>
  isActionWord(value) ? rowOf(tag, ['replace', '', CREATE], value) : rowOf(tag, [value, '', CREATE]);

function changeRow(change: string, isRegex: boolean): MmivRow {
  const [, group, element, what] = /^\(?([^,=]+),([^=)]+)\)?=(.*)$/s.exec(change) ?? [];
  if (what === undefined) throw new ConfigError('write gggg,eeee=VALUE, such as 0010,0040=keep.');
  const tag = tagOf(parseHexWord(group), parseHexWord(element));
  return rowOf(tag, isRegex ? [what, REGEXP] : [what, '', CREATE]);
}

/** The rows that the flags stand for, weakest first. */
function flagRows(call: MmivCall): { place: string; row(): MmivRow }[] {
  const values = valuesOf(call);
  return [
    ...WRITTEN_TO.flatMap(([name, place, tags]) => {
      const value = values[name];
      return value === undefined ? [] : tags.map((tag) => ({ place, row: () => literalRow(tag, value) }));
    }),
    ...(call.tagchange ?? []).map((change) => ({ place: `-P ${change}`, row: () => changeRow(change, false) })),
    ...(call.regtagchange ?? []).map((change) => ({ place: `-R ${change}`, row: () => changeRow(change, true) })),
  ];
}

/** That tool's project names are free text. Two that differ must never share pseudonyms. */
function projectOf(name: string | undefined): string | undefined {
  if (name === undefined || configSchema.shape.project.safeParse(name).success) return name;
  const words = name.match(/[A-Za-z0-9]+/g) ?? ['project'];
  return `${words.join('-').slice(0, 40)}-${createHash('sha256').update(name).digest('hex').slice(0, 12)}`;
}

export function mmivConfig(call: MmivCall): Config {
  const values = valuesOf(call);
  const rules = translateAll(
    flagRows(call).map(({ place, row }) => ({ place, translate: () => rowRules(row(), values) })),
  );
  const dates: SettingsLayer = {
    settings: call.dateincrement
      ? { options: 'retain-modified-dates', dateOffset: call.dateincrement }
      : { options: 'retain-full-dates' },
    locate: () => '--dateincrement',
  };
  return combineLayers([
    ...withRuleFiles([dates], call.rules ?? [], values),
    flagLayer({
      ...{ rules, project: projectOf(values.project), burnedIn: call.burnedIn },
      ...{ transferSyntax: 'keep', thumbnails: 'none' },
      unkeyedUidProject: call.unkeyedUids ? (values.project ?? '') : undefined,
    }),
  ]);
}

/** The profile's action in that tool's words, if it has one and the action is the same in every object. */
function profileWord(tag: number, { basic, options }: ProfileRow, shiftsDates: boolean): string | undefined {
  if (groupOf(tag) < 8 || tag === Tag.PatientName || tag === Tag.PatientID) return undefined;
  if (options[PROFILE_OPTIONS.indexOf(shiftsDates ? 'retain-modified-dates' : 'retain-full-dates')] !== '-') {
    return shiftsDates ? { DA: 'incrementdate', DT: 'incrementdatetime' }[String(lookUp(tag)?.vrs[0])] : undefined;
  }
  return { X: 'remove', Z: 'empty', U: 'hashuid+PROJECTNAME' }[basic as string];
}

/** The file of `--exportanon`: the profile's rows, then those of the flags. */
export function exportedRows(call: MmivCall): string {
  const profile = [...PROFILE].flatMap(([digits, row]) => {
    const tag = Number(`0x${digits}`);
    const word = Number.isNaN(tag) ? undefined : profileWord(tag, row, call.dateincrement !== 0);
    return word ? [rowOf(tag, [word])] : [];
  });
  const rows = [...profile, ...flagRows(call).map(({ row }) => row())];
  const lastOfEachTag = new Map(rows.map((row) => [row.slice(0, 2).join(), JSON.stringify(row)]));
  return `[\n  ${[...lastOfEachTag.values()].join(',\n  ')}\n]\n`;
}
