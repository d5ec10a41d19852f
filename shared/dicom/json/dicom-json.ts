import { DicomError } from '../errors.ts';
import { LIMITS } from '../read/limits.ts';

/** An attribute in the DICOM JSON model, PS3.18 F.2.2. */
export interface JsonAttribute {
  vr: string;
  Value?: unknown[];
  InlineBinary?: string;
  BulkDataURI?: string;
}

/** A data set in the DICOM JSON model, PS3.18 Annex F: attributes by the eight hex digits of their tags. */
export type DicomJson = Record<string, JsonAttribute>;

/** A person name's component groups, in the order of PS3.5 6.2.1. */
export const NAME_GROUPS = ['Alphabetic', 'Ideographic', 'Phonetic'] as const;

export const isHexTag = (key: string): boolean => /^[\da-f]{8}$/i.test(key);

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? [...value] : value == null ? [] : [value]);

/** The members of a data set or item. The limit on depth also ends an object that contains itself. */
export function membersOf(dataset: unknown, depth: number): [string, unknown][] {
  if (depth > LIMITS.nesting) throw new DicomError('limit-exceeded', `Sequences nest deeper than ${LIMITS.nesting}`);
  if (!isRecord(dataset)) throw new DicomError('malformed', `${depth ? 'An item' : 'The data set'} is not an object`);
  return Object.entries(dataset).filter(([, value]) => value !== undefined);
}
