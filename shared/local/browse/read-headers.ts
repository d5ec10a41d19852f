import { memberId } from '../../archives/member-id.ts';
import { eachMember, unpackFile } from '../../archives/unpack.ts';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { DicomError } from '../../dicom/errors.ts';
import { type DicomFile, type ReadOptions, readDicom } from '../../dicom/read/read-dicom.ts';
import { refuseNonInstance } from '../../engine/stages/admit.ts';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import type { Refusal } from '../../outcomes/outcome.ts';
import { requirePath } from '../paths/path-checks.ts';
import { withFile } from '../source/file-source.ts';
import { type SourceFile, walk } from '../source/walk.ts';

export interface UnreadFile {
  readonly path: string;
  readonly cause: string;
}

export interface UnreadFiles {
  readonly unreadable: UnreadFile[];
  /** Pipes, devices and links that lead in a circle. */
  readonly passedOver: UnreadFile[];
  /** Files that are no DICOM instances, such as manifests and thumbnails. */
  others: number;
}

const PASSED_OVER = { 'not-a-file': 'a device or pipe', 'link-loop': 'a symbolic link that leads in a circle' };

export const describeReadFault = (error: unknown): string =>
  error instanceof DicomError ? error.message : describeLocalFault(error);

export interface HeaderOptions extends ReadOptions {
  readonly opensArchives?: boolean;
}

/** Hands each instance below `source` to `use`. A file that cannot be read is noted, and the rest go on. */
export async function readHeaders(
  source: string,
  options: HeaderOptions,
  use: (file: DicomFile, relativePath: string, path: string) => void,
): Promise<UnreadFiles> {
  requirePath(source);
  const unread: UnreadFiles = { unreadable: [], passedOver: [], others: 0 };
  const noteFault = (path: string) => (error: unknown) => {
    if (error instanceof DicomError && error.fault === 'not-dicom') unread.others++;
    else unread.unreadable.push({ path, cause: describeReadFault(error) });
  };
  const noteRefusal = (path: string, refusal: Refusal) => {
    if (refusal.status === 'held') unread.unreadable.push({ path, cause: refusal.detail });
    else unread.others++;
  };
  const readInstance = async (content: ByteSource | Refusal, name: string, path: string) => {
    if (!('read' in content)) return noteRefusal(path, content);
    const file = await readDicom(content, options);
    const refusal = refuseNonInstance(file);
    return refusal ? noteRefusal(path, refusal) : use(file, name, path);
  };
  const readFile = async (bytes: ByteSource, { id, relativePath }: SourceFile) => {
    const unpacked = options.opensArchives ? await unpackFile(bytes, id) : bytes;
    if (!('members' in unpacked)) return readInstance(unpacked, relativePath, id);
    for await (const [{ name }, content] of eachMember(bytes, unpacked)) {
      if ('members' in content) continue;
      const path = memberId(id, name);
      await readInstance(content, memberId(relativePath, name), path).catch(noteFault(path));
    }
  };
  for (const entry of walk(source)) {
    if (entry.kind === 'unreadable') unread.unreadable.push({ path: entry.id, cause: entry.cause });
    else if (entry.kind === 'passed-over') unread.passedOver.push({ path: entry.id, cause: PASSED_OVER[entry.reason] });
    else await withFile(entry.id, (bytes) => readFile(bytes, entry), { isPartial: true }).catch(noteFault(entry.id));
  }
  return unread;
}
