import { enclosingIds } from '../../archives/member-id.ts';

type Inputs = readonly { readonly id: string }[];

/** The ids, among `all`, of the archives at either level that hold `own` inputs and no `others`, and of all in them. */
export function ownArchives(own: Inputs, others: Inputs, all: Inputs): string[] {
  const known = new Set(all.map(({ id }) => id));
  // A folder within an archive has no entry, where an inner archive has.
  const archivesAround = (id: string) => enclosingIds(id).filter((each, depth) => depth === 0 || known.has(each));
  const archives = new Set(own.flatMap(({ id }) => archivesAround(id)));
  for (const { id } of others) for (const shared of [id, ...archivesAround(id)]) archives.delete(shared);
  return [...known].filter((id) => [id, ...archivesAround(id)].some((each) => archives.has(each)));
}
