import { describeSafely } from '../outcomes/fault-boundary.ts';
import { NewerFormatError } from '../errors/format-version.ts';

/** A fault of the cloud side. Its message is written here and holds no source value, so it may be shown. */
export class CloudError extends Error {
  override readonly name: string = 'CloudError';
}

/** The version of an object that was being read has been replaced or deleted. */
export class ObjectGoneError extends CloudError {
  override readonly name = 'ObjectGoneError';
}

/** The only form in which an error may leave a function: the SDK's messages quote object keys. */
export const describeFault = (error: unknown): string =>
  error instanceof CloudError || error instanceof NewerFormatError ? error.message : describeSafely(error);

export const isNamed = (error: unknown, ...names: readonly string[]): boolean =>
  error instanceof Error && names.includes(error.name);

export const httpStatusOf = (error: unknown): number | undefined =>
  (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
