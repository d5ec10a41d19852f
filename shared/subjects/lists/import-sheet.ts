import type { Mapping } from '../../deid/pseudonyms/mapping.ts';
import { ConfigError } from '../../errors/config-error.ts';
import type { MappingStore } from '../mappings/mapping-store.ts';
import { trimmed } from '../spreadsheets/cells.ts';
import { Findings } from '../spreadsheets/findings.ts';
import type { Sheet } from '../spreadsheets/sheet.ts';
import { mergeSubjects } from './merge-subjects.ts';
import { entriesOf, type SubjectRow } from './sheet-entries.ts';
import { comparable, differingRows, type ListedSubject } from './subject-list.ts';

export interface ImportOptions {
  /** The file becomes the whole subject list. Otherwise it adds to the list, and may not contradict it. */
  readonly replace?: boolean | undefined;
  readonly dryRun?: boolean | undefined;
}

export interface ImportReport {
  /** The length of the list afterwards. */
  readonly subjects: number;
  /** Subjects that are new or changed. */
  readonly added: number;
  /** Subjects that are gone or changed. */
  readonly removed: number;
  readonly mappings: number;
  /** Subjects whom an earlier version released with a date offset for each issuer. Only a stack counts them here. */
  readonly withSeveralOffsets?: number;
  readonly ignoredColumns: readonly string[];
  readonly warnings: readonly string[];
}

const ROWS_PER_WRITE = 1000;
const LOOKUPS_AT_ONCE = 16;

/** Loads a subject list or an exported table. All of it is checked before any of it is stored. */
export async function importSheet(store: MappingStore, sheet: Sheet, options: ImportOptions = {}) {
  const findings = new Findings();
  const rows: SubjectRow[] = [];
  let mappings = 0;
  for await (const entry of entriesOf(sheet, findings)) {
    if ('subject' in entry) rows.push(entry);
    else mappings++;
  }
  const stored = await store.subjectList();
  const subjects = mergeSubjects(options.replace ? [] : stored.subjects, rows, findings);
  findings.throwIfFaulty();
  if (rows.length === 0 && sheet.columns.kind === undefined && !options.replace) {
    throw new ConfigError('The file has a heading, but no subjects. To empty the stored list, add --replace.');
  }
  const [added, removed] = [differingRows(subjects, stored.subjects), differingRows(stored.subjects, subjects)];
  if (stored.revision > 0) await warnOfReuse(store, added, findings);
  let withSeveralOffsets: number | undefined;
  if (!options.dryRun) {
    if (mappings > 0) await putMappings(store, sheet);
    if (added.length + removed.length === 0)
      withSeveralOffsets = await store.resolveList?.(mappings > 0 ? 'always' : 'if-unresolved');
    else if (!(await store.replaceSubjects(subjects, stored.revision))) {
      throw new ConfigError('Another import changed the subject list meanwhile. Import this file again.');
    }
  }
  const used = Object.values(sheet.columns);
  return {
    ...{ subjects: subjects.length, added: added.length, removed: removed.length, mappings },
    ...(withSeveralOffsets ? { withSeveralOffsets } : {}),
    ignoredColumns: sheet.heading.filter((_, at) => !used.includes(at)).flatMap((name) => trimmed(name) || []),
    warnings: [...(sheet.warnings ?? []), ...findings.warnings],
  } satisfies ImportReport;
}

async function putMappings(store: MappingStore, sheet: Sheet): Promise<void> {
  const batch: Mapping[] = [];
  for await (const entry of entriesOf(sheet, new Findings())) {
    if (!('subject' in entry) && batch.push(entry) === ROWS_PER_WRITE) await store.put(batch.splice(0));
  }
  await store.put(batch);
}

/** Correcting a list is allowed, but copies of the earlier release still carry the ID. */
async function warnOfReuse(store: MappingStore, added: readonly ListedSubject[], findings: Findings): Promise<void> {
  const check = async ({ subjectId, patientId }: ListedSubject) => {
    const earlier = await store.byPseudonym('patient', subjectId);
    if (earlier.some(({ source }) => comparable(source) !== comparable(patientId))) {
      findings.warnings.push(`Images of another patient were once released as subject "${subjectId}".`);
    }
  };
  for (let at = 0; at < added.length; at += LOOKUPS_AT_ONCE) {
    await Promise.all(added.slice(at, at + LOOKUPS_AT_ONCE).map(check));
  }
}
