import type { RunSummary } from '../../shared/local/run/run-summary.ts';
import { counted, warn } from './terminal.ts';

type Counts = Partial<Pick<RunSummary, 'idsWithSeveralIssuers' | 'subjectsWithSeveralOffsets'>>;

/** They name nobody, since standard error often ends up in a log. */
export function warnOfIssuers({ idsWithSeveralIssuers: ids, subjectsWithSeveralOffsets: subjects }: Counts): void {
  if (ids) {
    warn(
      `the project has ${counted(ids, 'Patient ID')} under several issuers, or with and without one. ` +
        'Each issuer counts as another patient, with its own pseudonym and date offset, unless one row of the subject list covers them. ' +
        'If an ID is always one person, use --ignore-issuer (ignoreIssuer: true). If not, give each issuer a row in the subject list.',
    );
  }
  if (subjects) {
    warn(
      `${counted(subjects, 'subject')} had been released with a date offset for each issuer. From now on each has one: ` +
        'that of the images without an issuer, or else of the first issuer in sort order. ' +
        'To bring earlier releases in line, process their sources again (--redo).',
    );
  }
}
