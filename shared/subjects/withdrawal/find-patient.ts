import type { Mapping } from '../../deid/pseudonyms/mapping.ts';
import { isDerivedPatientId, type Pseudonymizer } from '../../deid/pseudonyms/pseudonymizer.ts';
import { ConfigError } from '../../errors/config-error.ts';
import type { MappingStore } from '../../release/ports.ts';
import type { Side } from '../mappings/look-up.ts';
import { byPatient, comparable, type ListedSubject, patientKey } from '../lists/subject-list.ts';
import { idMark } from '../../pipeline/withdrawal/marks.ts';

export interface PatientQuery {
  /** A source ID, a pseudonym or a subject ID. */
  readonly value: string;
  readonly by?: Side | undefined;
  readonly issuer?: string | undefined;
}

/** One person, who may be known under several issuers. */
export interface Patient {
  /** The derived pseudonyms, by which the ledger knows them. */
  readonly pseudonyms: ReadonlySet<string>;
  /** What their tombstones are stored under. */
  readonly marks: readonly string[];
  readonly rows: readonly Mapping[];
  readonly subjects: readonly ListedSubject[];
}

/** Refuses a value that fits two people. One that fits nobody is taken as a patient who has no release. */
export async function findPatient(
  store: MappingStore,
  pseudonymizer: Pseudonymizer,
  { value, by, issuer }: PatientQuery,
): Promise<Patient> {
  const wanted = comparable(value);
  if (!wanted) throw new ConfigError('Name the patient by source ID, pseudonym or subject ID.');
  const { subjects } = await store.subjectList();
  const mapped: Mapping[] = [];
  for await (const row of store.rows(['patient'])) mapped.push(row);
  const asRow = ({ patientId, issuer, subjectId }: ListedSubject): Mapping => ({
    kind: 'patient',
    source: patientId,
    qualifier: issuer,
    pseudonym: subjectId,
  });
  const known = [...mapped, ...subjects.map(asRow)];
  const listed = byPatient(subjects);
  const personOf = ({ source, qualifier }: Mapping) =>
    (listed.get(patientKey(source, qualifier)) ?? listed.get(patientKey(source, '')))?.subjectId ??
    pseudonymizer.patient(comparable(source), comparable(qualifier));

  const sides: readonly Side[] = by ? [by] : ['source', 'pseudonym'];
  const matches = known
    .filter((row) => sides.some((side) => comparable(row[side]) === wanted))
    .filter((row) => issuer === undefined || comparable(row.qualifier) === comparable(issuer));
  const people = new Map(matches.map((row) => [personOf(row), row]));
  if (people.size > 1) {
    throw new ConfigError([
      `"${wanted}" fits ${people.size} patients. Name one by its pseudonym, or with --issuer or --by:`,
      ...[...people.values()].slice(0, 10).map((row) => `  ${row.source} (${row.qualifier}) -> ${row.pseudonym}`),
    ]);
  }
  const [match] = matches;
  if (!match && by !== 'source' && isDerivedPatientId(wanted))
    return { pseudonyms: new Set([wanted]), marks: [wanted], rows: [], subjects: [] };
  if (!match && by === 'pseudonym') throw new ConfigError(`No patient has the pseudonym "${wanted}".`);

  const named: Mapping = match ?? { kind: 'patient', source: wanted, qualifier: issuer ?? '', pseudonym: '' };
  const person = personOf(named);
  const isOwn = (row: Mapping) => personOf(row) === person;
  const own = [named, ...known.filter(isOwn)];
  const pseudonyms = new Set(own.map(({ source, qualifier }) => pseudonymizer.patient(source, qualifier)));
  // An ID that nobody else is known to have is theirs under any issuer: devices often leave the issuer out.
  const isShared = (id: string) => known.some((row) => comparable(row.source) === comparable(id) && !isOwn(row));
  const ids = [...new Set(own.map(({ source }) => source))].filter((id) => id && !isShared(id));
  for (const id of ids) pseudonyms.add(pseudonymizer.patient(id, ''));
  return {
    pseudonyms,
    marks: [...pseudonyms, ...ids.map((id) => idMark(pseudonymizer, id))],
    rows: mapped.filter(isOwn),
    subjects: subjects.filter((subject) => isOwn(asRow(subject))),
  };
}
