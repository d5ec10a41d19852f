import { EXCEL_DIGITS } from '../spreadsheets/cells.ts';
import type { Findings } from '../spreadsheets/findings.ts';
import type { SubjectRow } from './sheet-entries.ts';
import { isSameSubject, type ListedSubject, patientKey } from './subject-list.ts';

const SHORTEST_FIXED_WIDTH = 5;

type Placed = { readonly row?: number; readonly subject: ListedSubject };

const placeOf = ({ row }: Placed) => (row ? `row ${row}` : 'the stored list (--replace discards that list)');
const describe = ({ subjectId, dateOffset }: ListedSubject) =>
  `"${subjectId}"${dateOffset ? ` with offset ${dateOffset}` : ''}`;

/** The stored list and the new rows together, in which each patient has one subject and each subject one patient. */
export function mergeSubjects(stored: readonly ListedSubject[], rows: readonly SubjectRow[], findings: Findings) {
  const patients = new Map<string, Placed>();
  const subjects = new Map<string, Placed>();
  for (const placed of [...stored.map((subject): Placed => ({ subject })), ...rows]) {
    const { row = 0, subject } = placed;
    // Converters name folders after subjects, and many file systems ignore case.
    const [patient, id] = [patientKey(subject.patientId, subject.issuer), subject.subjectId.toLowerCase()];
    const [twin, rival] = [patients.get(patient), subjects.get(id)];
    if (twin && !isSameSubject(twin.subject, subject)) {
      const earlier = `${describe(twin.subject)} in ${placeOf(twin)}`;
      findings.fault(row, `patient "${subject.patientId}" is ${describe(subject)} here, but ${earlier}.`);
    } else if (twin?.row) findings.warn(row, `it repeats row ${twin.row}, and counts once.`);
    else if (!twin && rival) {
      findings.fault(row, `subject "${subject.subjectId}" belongs to another patient in ${placeOf(rival)}.`);
    } else {
      patients.set(patient, placed);
      subjects.set(id, placed);
    }
  }
  warnOfLostDigits(rows, findings);
  return [...patients.values()].map(({ subject }) => subject);
}

/** Such damage shows only beside the other rows, and never for certain. */
function warnOfLostDigits(rows: readonly SubjectRow[], findings: Findings): void {
  const numeric = rows.filter(({ subject }) => /^\d+$/.test(subject.patientId));
  const counts = new Map<number, number>();
  for (const { subject } of numeric) {
    counts.set(subject.patientId.length, (counts.get(subject.patientId.length) ?? 0) + 1);
  }
  const usual = [...counts].find(([, count]) => count > numeric.length / 2)?.[0] ?? 0;
  const areRounded = numeric.every(({ subject }) => /^0*$/.test(subject.patientId.slice(EXCEL_DIGITS)));
  for (const { row, subject } of numeric) {
    const id = subject.patientId;
    if (usual >= SHORTEST_FIXED_WIDTH && id.length < usual && !id.startsWith('0')) {
      findings.warn(row, `"${id}" is shorter than most patient IDs. Has it lost leading zeros?`);
    } else if (areRounded && id.length > EXCEL_DIGITS) {
      findings.warn(row, `"${id}" has only zeros after ${EXCEL_DIGITS} digits. Has a spreadsheet rounded it?`);
    }
  }
}
