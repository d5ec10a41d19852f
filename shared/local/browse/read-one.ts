import { statSync } from 'node:fs';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { LocalFault } from '../faults.ts';
import { withFile } from '../source/file-source.ts';
import { requirePath } from '../paths/path-checks.ts';
import { causeOf } from './read-headers.ts';

/** Lends a file that the operator named. A failure names it and says why. */
export async function readOne<Result>(path: string, use: (source: ByteSource) => Promise<Result>): Promise<Result> {
  requirePath(path);
  try {
    if (!statSync(path).isFile()) throw new LocalFault('It is not a file');
    return await withFile(path, use, { isPartial: true });
  } catch (error) {
    throw new Error(`${path} cannot be read. ${causeOf(error)}.`);
  }
}
