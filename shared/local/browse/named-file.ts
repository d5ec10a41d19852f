import { statSync } from 'node:fs';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { MachineFault } from '../../errors/machine-fault.ts';
import { requirePath } from '../paths/path-checks.ts';
import { withFile } from '../source/file-source.ts';
import { describeReadFault } from './read-headers.ts';

/** Calls `use` with a file that the operator named. An error names the file, so it is for the terminal only. */
export async function withNamedFile<Result>(
  path: string,
  use: (source: ByteSource) => Promise<Result>,
): Promise<Result> {
  requirePath(path);
  try {
    if (!statSync(path).isFile()) throw new MachineFault('It is not a file');
    return await withFile(path, use, { isPartial: true });
  } catch (error) {
    throw new Error(`${path} cannot be read. ${describeReadFault(error)}.`);
  }
}
