import { randomUUID } from 'node:crypto';
import type { SubjectLookup } from '../../deid/subject.ts';
import { overlap } from '../../io/concurrently.ts';
import type { MappingStore } from '../../release/ports.ts';
import { comparable, type ListedSubject, lookupIn } from '../../subjects/lists/subject-list.ts';
import { once } from '../batching.ts';
import { CloudError } from '../errors.ts';
import { pack, unpack } from './packed-json.ts';
import type { Table } from './table.ts';
import { digestOf, keyOf } from './table-keys.ts';

/** Says which pages are the list. */
interface Head {
  readonly revision: number;
  readonly edition: string;
  readonly pages: number;
}

const SUBJECTS_PER_PAGE = 200;
const PAGES_AT_ONCE = 8;

const pageFor = (patientId: string, { pages }: Head) =>
  Number.parseInt(digestOf(comparable(patientId)).slice(0, 8), 16) % pages;
const pagesOf = ({ pages }: Head) => Array.from({ length: pages }, (_, page) => page);

/**
 * A list is too large for a transaction, so an import writes new pages and then turns the head to them. Every page
 * exists, even if empty: a reader that an import overtakes fails, and never takes a listed patient for unlisted.
 */
export function dynamoSubjects(
  table: Table,
  project: string,
): Pick<MappingStore, 'subjectList' | 'replaceSubjects' | 'subjectLookup'> {
  const headKey = keyOf(['subjects', project]);
  const pageKey = ({ edition }: Head, page: number) => keyOf(['subjects', project, edition, String(page)]);
  const eachPage = (head: Head, work: (page: number) => Promise<unknown>) =>
    overlap(pagesOf(head), PAGES_AT_ONCE, async (page) => void (await work(page)));
  const readPage = async (head: Head, page: number) => {
    const item = await table.get<{ data: Uint8Array }>(pageKey(head, page));
    if (!item) throw new CloudError('The subject list was replaced while it was being read');
    return unpack<ListedSubject[]>(item.data);
  };
  return {
    async subjectList() {
      const head = await table.get<Head>(headKey);
      const pages: ListedSubject[][] = [];
      if (head) await eachPage(head, async (page) => pages.push(await readPage(head, page)));
      const subjects = pages.flat().sort((a, b) => (a.subjectId < b.subjectId ? -1 : 1));
      return { revision: head?.revision ?? 0, subjects };
    },
    async replaceSubjects(subjects, revision) {
      const earlier = await table.get<Head>(headKey);
      if ((earlier?.revision ?? 0) !== revision) return false;
      const head = {
        revision: revision + 1,
        edition: randomUUID(),
        pages: Math.ceil(subjects.length / SUBJECTS_PER_PAGE),
      };
      const pages = pagesOf(head).map((): ListedSubject[] => []);
      for (const subject of subjects) pages[pageFor(subject.patientId, head)]?.push(subject);
      await eachPage(head, (page) => table.put(pageKey(head, page), { data: pack(pages[page] ?? []) }));
      // A request that the SDK repeats fails its condition although it took effect.
      const isStored =
        (await table.put(headKey, head, { edition: earlier?.edition })) ||
        (await table.get<Head>(headKey))?.edition === head.edition;
      const unused = isStored ? earlier : head;
      if (unused) await eachPage(unused, (page) => table.delete(pageKey(unused, page)));
      return isStored;
    },
    subjectLookup() {
      const [heads, lookups] = [once<Head | undefined>(), once<SubjectLookup>()];
      return async (patientId, issuer) => {
        const head = await heads('head', () => table.get<Head>(headKey));
        if (!head?.pages) return undefined;
        const page = pageFor(patientId, head);
        return (await lookups(String(page), async () => lookupIn(await readPage(head, page))))(patientId, issuer);
      };
    },
  };
}
