import { SafeError } from './safe-error.ts';

/** Stored data that a later release wrote. */
export class NewerFormatError extends SafeError {
  override readonly name = 'NewerFormatError';
}

/** The message that refuses a `version` above `known`. Undefined for any other. */
export const newerFormat = (what: string, version: unknown, known: number): string | undefined =>
  Number(version) > known
    ? `${what} has version ${Number(version)}, but this dicom-airlock reads up to ${known}. Upgrade it`
    : undefined;

export function refuseNewer(what: string, version: unknown, known: number): void {
  const problem = newerFormat(what, version, known);
  if (problem) throw new NewerFormatError(problem);
}
