/** Stored data that a later release wrote. Its message holds no source value, so it may be shown. */
export class NewerFormatError extends Error {
  override readonly name = 'NewerFormatError';
}

/** Why something of this version cannot be read; undefined where it is not of a later one. */
export const newerFormat = (what: string, version: unknown, known: number): string | undefined =>
  Number(version) > known
    ? `${what} has version ${Number(version)}, but this dicom-airlock reads up to ${known}. Upgrade it`
    : undefined;

export function refuseNewer(what: string, version: unknown, known: number): void {
  const problem = newerFormat(what, version, known);
  if (problem) throw new NewerFormatError(problem);
}
