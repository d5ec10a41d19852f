import type { Refusal } from '../outcomes/outcome.ts';
import { type Archive, type ArchiveEntry, badArchive, type Member, startOf } from './archive.ts';
import { CLOSEST_POSITIONS_BYTES } from './compression/seekable-stream.ts';
import { type Allowance, refusePastLimits, sharesOf } from './limits.ts';
import { MemberNames } from './member-names.ts';
import type { Layer, NestedSource } from './nested-source.ts';
import { readTarDirectory } from './tar/tar-directory.ts';
import { isDocument } from './zip/documents.ts';
import { readZipDirectory } from './zip/zip-directory.ts';

export interface Listing {
  readonly allowance: Allowance;
  /** The member that this archive is, if it is one. */
  readonly parent: Member | undefined;
  /** How many resume positions are saved across all the members. */
  readonly positions: number;
}

/** The members of an archive, each with the layers that lead to it. Rejects only if the source cannot be read. */
export async function listArchive(
  nested: NestedSource,
  format: 'zip' | 'tar',
  { allowance, parent, positions }: Listing,
): Promise<Archive | Refusal> {
  const names = new MemberNames();
  const entries: ArchiveEntry[] | Refusal = await (format === 'zip' ? readZipDirectory : readTarDirectory)(
    nested.source,
    names,
  );
  if (!Array.isArray(entries)) return entries;
  if (format === 'zip' && isDocument(entries)) return { status: 'skipped', reason: 'document' };
  if (parent?.isNested) return badArchive('The archive lies inside two others, and only one level is unpacked');
  const refusal = refusePastLimits(entries, allowance);
  if (refusal) return refusal;

  // Neighbouring members share a resume position, and are read in the order of the stream.
  const stretchBytes = Math.max(CLOSEST_POSITIONS_BYTES, Math.ceil(nested.source.size / positions));
  const ways = new Map<number, Layer[]>();
  const wayTo = (entry: ArchiveEntry) => {
    const stretch = Math.floor(startOf(entry) / stretchBytes);
    if (!ways.has(stretch)) ways.set(stretch, nested.layersFor(startOf(entry)));
    return ways.get(stretch);
  };
  if (!nested.isWholeFile) entries.sort((a, b) => startOf(a) - startOf(b));

  const shareOf = sharesOf(entries, allowance);
  const members = entries.map((entry): Member => {
    const folder = names.otherFolderFor(entry.name);
    return {
      ...entry,
      allowance: shareOf(entry),
      ...(!nested.isWholeFile && { within: wayTo(entry) }),
      ...(parent ? { name: `${parent.folder ?? parent.name}/${entry.name}`, isNested: true } : folder && { folder }),
    };
  });
  return { status: 'archive', members };
}
