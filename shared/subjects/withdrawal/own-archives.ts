import { enclosingIds } from '../../archives/member-id.ts';

type Inputs = readonly { readonly id: string }[];

/**
 * The archives, outer or nested, that have inputs of one patient (`own`) and none of `others`. Returns their ids and
 * their members', as far as they are among `all`.
 */
export function ownArchives(own: Inputs, others: Inputs, all: Inputs): string[] {
  const known = new Set(all.map(({ id }) => id));
  // A nested archive has a ledger entry, which tells it from a folder in the archive.
  const archivesAround = (id: string) => enclosingIds(id).filter((each, depth) => depth === 0 || known.has(each));
  const archives = new Set(own.flatMap(({ id }) => archivesAround(id)));
  for (const { id } of others) for (const shared of [id, ...archivesAround(id)]) archives.delete(shared);
  return [...known].filter((id) => [id, ...archivesAround(id)].some((each) => archives.has(each)));
}
