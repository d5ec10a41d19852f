import type { LedgerEntry } from '../release/ports.ts';

/** The inputs that one path of a command stands for. */
export interface Selection {
  readonly path: string;
  /** The spelling of the path that fits them. */
  readonly name: string | undefined;
  /** Those that it names one by one, and not as a folder or an archive. */
  readonly named: readonly LedgerEntry[];
  readonly under: readonly LedgerEntry[];
  /** Whether the path is that of released files, and not of their sources. */
  readonly isInRelease?: boolean;
}

/** An ID, and the folders and archives that it lies in, without their closing separator. */
export function* placesOf(id: string): Generator<string> {
  yield id;
  for (const { index, 0: separator } of id.matchAll(/!?[\\/]/g)) {
    yield id.slice(0, index);
    // A folder's own name can end as an archive's separator begins.
    if (separator.length > 1) yield id.slice(0, index + 1);
  }
}

/** `airlock held` prints control characters as `\xNN`. */
export const unescaped = (path: string): string =>
  path.replace(/\\x(20[26][0-9a-e]|[0-9a-f]{2})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

/** An entry, and the names that lead to it: its ID, or its place in the release. */
export interface Findable {
  readonly name: string;
  readonly entry: LedgerEntry;
}

/**
 * Finds what each path stands for, in one pass. A path has several spellings, of which the first that fits anything
 * counts. Of several entries with one ID, the last counts.
 */
export async function selectInputs(
  paths: readonly string[],
  spellingsOf: (path: string) => readonly string[],
  candidates: Iterable<Findable> | AsyncIterable<Findable>,
): Promise<Selection[]> {
  const spellings = paths.map((path) => [...new Set([...spellingsOf(path), ...spellingsOf(unescaped(path))])]);
  const found = new Map(spellings.flat().map((spelling) => [spelling, new Map<string, Findable>()]));
  for await (const candidate of candidates)
    for (const place of placesOf(candidate.name)) found.get(place)?.set(candidate.entry.id, candidate);
  return paths.map((path, at) => {
    const spelling = spellings[at]?.find((each) => found.get(each)?.size);
    const all = spelling === undefined ? [] : [...(found.get(spelling)?.values() ?? [])];
    // An archive has an entry of its own, but stands for its members.
    const isNamed = ({ name }: Findable) => name === spelling && all.length === 1;
    const entriesOf = (some: Findable[]) => some.map(({ entry }) => entry);
    return {
      path,
      name: spelling,
      named: entriesOf(all.filter(isNamed)),
      under: entriesOf(all.filter((each) => !isNamed(each))),
      isInRelease: all.some(({ name, entry }) => name !== entry.id),
    };
  });
}
