import { Tag } from '../../dicom/dictionary.ts';
import { type ListedFile, listedFile, patientsIn } from '../../series/listing.ts';
import type { StackOptions } from '../../series/stack-options.ts';
import { readHeaders } from './read-headers.ts';

const BEFORE_PIXELS = Tag.FloatPixelData - 1;

export async function listFolder(source: string, options: StackOptions) {
  const files: ListedFile[] = [];
  const unread = await readHeaders(source, { upTo: BEFORE_PIXELS, opensArchives: true }, ({ dataset }, path) => {
    files.push(listedFile(path, dataset, options));
  });
  return { patients: patientsIn(files, options), instances: files.length, ...unread };
}
