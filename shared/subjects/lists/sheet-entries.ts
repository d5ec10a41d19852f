import { dayCount } from '../../config/schema/schema-parts.ts';
import { MAPPING_KINDS, type Mapping } from '../../deid/pseudonyms/mapping.ts';
import { splitValues, valueProblem } from '../../dicom/value-check.ts';
import { damageOf, readCell, trimmed, wholeNumberIn } from '../spreadsheets/cells.ts';
import type { Role } from '../spreadsheets/columns.ts';
import type { Findings } from '../spreadsheets/findings.ts';
import type { Row, Sheet } from '../spreadsheets/sheet.ts';
import { comparable, type ListedSubject } from './subject-list.ts';

export interface SubjectRow {
  readonly row: number;
  readonly subject: ListedSubject;
}

/** Shorter patient IDs turn up inside subject IDs by chance. */
const TELLING_LENGTH = 5;
const NO_PATIENT = /^((grand )?total|sum|summe|```):?$/i;
const NO_OFFSET = /^(n\/?a|null|none|nan|[-–—])?$/i;

/** Each row that is sound, as a subject or as a row of the mapping table. The others go to `findings`. */
export async function* entriesOf(sheet: Sheet, findings: Findings): AsyncGenerator<SubjectRow | Mapping> {
  for await (const row of sheet.rows()) {
    const reader = new RowReader(sheet, row);
    const entry = reader.read();
    for (const fault of reader.faults) findings.fault(row.number, fault);
    if (entry && reader.faults.length === 0) yield entry;
  }
}

function subjectIdProblem(subjectId: string, patientId: string): string | undefined {
  const [subject, patient] = [subjectId.toLowerCase(), patientId.toLowerCase()];
  if (subject === patient || (patient.length >= TELLING_LENGTH && subject.includes(patient))) {
    return 'it shows the patient ID';
  }
  if (splitValues('LO', subjectId).length > 1) return 'a backslash separates values in DICOM';
  const groups = subjectId.split('=');
  if (groups.length > 3 || groups.some((group) => group.split('^').length > 5)) {
    return 'a value of VR PN has at most two "=", and four "^" between them';
  }
  return valueProblem('LO', [subjectId]);
}

class RowReader {
  readonly faults: string[] = [];
  readonly #sheet: Sheet;
  readonly #row: Row;

  constructor(sheet: Sheet, row: Row) {
    this.#sheet = sheet;
    this.#row = row;
  }

  read(): SubjectRow | Mapping | undefined {
    if (this.#isNoEntry()) return undefined;
    this.#checkShape();
    if (this.#sheet.columns.kind === undefined) return this.#subject();
    const name = this.#cell('kind').text.toLowerCase();
    if (name === 'subject') return this.#subject();
    const kind = MAPPING_KINDS.find((known) => known === name);
    const [source, qualifier, pseudonym] = [this.#id('patient'), this.#id('issuer'), this.#id('subject')];
    if (!kind) this.faults.push(`the kind must be subject, ${MAPPING_KINDS.join(', ')}, not "${name}".`);
    else if (!pseudonym || !(source || qualifier)) this.faults.push('the source or the pseudonym is missing.');
    return kind && { kind, source, qualifier, pseudonym };
  }

  /** Blank rows, remarks, totals, units, and the heading again where two lists were joined. */
  #isNoEntry(): boolean {
    const { heading, columns } = this.#sheet;
    const { cells } = this.#row;
    const used = Object.values(columns).filter((at) => at !== undefined && at >= 0);
    const textAt = (row: readonly string[], at: number) => readCell(row[at]).text;
    const [patient, subject] = [this.#text('patient'), this.#text('subject')];
    return (
      (used.includes(0) && /^#\s/.test(cells[0] ?? '')) ||
      (!(patient && subject) && NO_PATIENT.test(patient + subject)) ||
      (!patient && !subject && !/\d/.test(this.#text('offset')) && !this.#text('kind')) ||
      used.every((at) => textAt(cells, at) === textAt(heading, at))
    );
  }

  #text(role: Role): string {
    return readCell(this.#row.cells[this.#sheet.columns[role] ?? -1]).text;
  }

  #checkShape(): void {
    const { heading, delimiter } = this.#sheet;
    const { cells } = this.#row;
    if (delimiter === undefined) return;
    if (cells.slice(heading.length).some(trimmed)) {
      this.faults.push(`it has more cells than the heading. Put quotes around a value that holds "${delimiter}".`);
    }
    const isWholeRow = (line: string) => line.split(delimiter).length >= heading.length;
    if (cells.some((cell) => cell.split('\n').slice(1).some(isWholeRow) && !readCell(cell).isMarked)) {
      this.faults.push('a quotation mark takes the next rows into one cell. Close it or remove it.');
    }
  }

  #subject(): SubjectRow {
    const id = (role: Role) => trimmed(this.#id(role));
    const [patientId, issuer, subjectId] = [id('patient'), id('issuer'), comparable(id('subject'))];
    if (!patientId) this.faults.push('the patient ID is missing.');
    if (!subjectId) this.faults.push('the subject ID is missing.');
    const problem = subjectId && subjectIdProblem(subjectId, comparable(patientId));
    if (problem) this.faults.push(`the subject ID "${subjectId}" cannot be released: ${problem}.`);
    const dateOffset = this.#offset();
    return { row: this.#row.number, subject: { patientId, issuer, subjectId, ...(dateOffset && { dateOffset }) } };
  }

  #offset(): number | undefined {
    const { text } = this.#cell('offset');
    if (NO_OFFSET.test(text)) return undefined;
    const days = dayCount.safeParse(wholeNumberIn(text, this.#sheet.delimiter));
    if (!days.success) {
      const rule = 'must be whole days in plain digits, such as -1200, within a century and not 0';
      this.faults.push(`the date offset "${text}" ${rule}. Leave it blank for a secret one.`);
    }
    return days.data;
  }

  #id(role: Role): string {
    const { text, isMarked } = this.#cell(role);
    const damage = isMarked ? undefined : damageOf(text);
    if (damage) {
      // A spreadsheet swallows the first apostrophe that is typed.
      const mark = this.#sheet.delimiter === undefined ? "type ''" : "put '";
      const remedy = `Enter it again in a column formatted as Text; if it is right, ${mark} before it.`;
      this.faults.push(`"${text}" looks like ${damage}. ${remedy}`);
    }
    return text;
  }

  #cell(role: Role): ReturnType<typeof readCell> {
    const at = this.#sheet.columns[role] ?? -1;
    const raw = this.#row.cells[at];
    if (this.#sheet.isAsciiOnly && /\P{ASCII}/u.test(raw ?? '')) {
      const remedy = 'Give --encoding, such as windows-1252, or save the file as "CSV UTF-8".';
      this.faults.push(`the cell under "${this.#sheet.heading[at]}" depends on the file's code page. ${remedy}`);
    }
    const problem = this.#row.problems?.[at];
    if (problem) this.faults.push(`the cell under "${this.#sheet.heading[at]}" ${problem}`);
    return readCell(raw);
  }
}
