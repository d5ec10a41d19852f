import { ConfigError } from '../../errors/config-error.ts';
import { readCell } from './cells.ts';

export type Role = 'kind' | 'patient' | 'issuer' | 'subject' | 'offset';
/** Each role's position in a row. */
export type Columns = Partial<Record<Role, number>>;
/** Headings that the operator names, in place of those that are known. */
export type ChosenColumns = Partial<Record<Exclude<Role, 'kind'>, string | undefined>>;

/** The heading of an exported table. Its rows of the kind `subject` are the subject list. */
export const TABLE_HEADING = ['kind', 'source', 'qualifier', 'pseudonym', 'date_offset'] as const;
export const TABLE_COLUMNS = { kind: 0, patient: 1, issuer: 2, subject: 3, offset: 4 } as const;

const ID = '(id|identifier|number|no|nr|num|code)';
const NEW = '(new|anon|anonymi[sz]ed|anonymous|deid|deidentified|pseudo|research)';
const pattern = (...names: string[]) => new RegExp(`^(${names.join('|')})$`);

/** A role's second pattern has vaguer names, which count only where no heading fits the first. */
const HEADINGS: Record<keyof ChosenColumns, readonly RegExp[]> = {
  patient: [
    pattern(
      `(original|orig|old|source|local|hospital|dicom)?pat(ient|ienten)?${ID}`,
      `(patient)?mrn|medicalrecord${ID}|hospital${ID}|(original|old|source)id|idold|idpatient|00100020`,
    ),
    pattern('patient|pid|source|original'),
  ],
  subject: [
    pattern(`(trial|study|clinicaltrial)?(subj(ect)?|participant|probanden)${ID}|${NEW}(patient)?id|idnew|pseudonym`),
    pattern(`subject|participant|(study|trial|record|case)${ID}`),
  ],
  issuer: [pattern('issuer(ofpatientid)?|(patient)?idissuer|assigningauthority|00100021')],
  offset: [pattern('(dates?|days?)?(offset|shift)(in)?(days?|d)?|daystoshift')],
};

const bare = (heading: string) =>
  readCell(heading)
    .text.normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** Undefined where these cells are not the heading of a subject list or of an exported table. */
export function columnsOf(cells: readonly string[], chosen: ChosenColumns): Columns | undefined {
  const names = cells.map(bare);
  const [kind, patient, issuer, subject, offset] = TABLE_HEADING.map((name) => names.indexOf(bare(name)));
  if (![kind, patient, issuer, subject].includes(-1)) return { kind, patient, issuer, subject, offset };

  const taken = Object.values(chosen).flatMap((name) => (name ? bare(name) : []));
  const positions = (fits: (name: string) => boolean) => names.flatMap((name, at) => (fits(name) ? at : []));
  const candidates = (role: keyof ChosenColumns) => {
    const own = chosen[role];
    if (own !== undefined) return own ? positions((name) => name === bare(own)) : [];
    const tiers = HEADINGS[role].map((known) => positions((name) => known.test(name) && !taken.includes(name)));
    return tiers.find((tier) => tier.length > 0) ?? [];
  };
  if (candidates('patient').length === 0 || candidates('subject').length === 0) return undefined;

  const columns: Columns = {};
  const problems: string[] = [];
  for (const role of Object.keys(HEADINGS) as (keyof ChosenColumns)[]) {
    const found = candidates(role);
    const headings = found.map((at) => `"${cells[at]}"`).join(' and ');
    if (found.length > 1) problems.push(`${headings} could each be the ${role} column. Choose with --${role}-column.`);
    if (found.length === 0 && chosen[role]) problems.push(`No column is headed "${chosen[role]}".`);
    columns[role] = found[0];
  }
  if (problems.length > 0) throw new ConfigError(problems);
  return columns;
}
