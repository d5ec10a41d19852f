import { randomUUID } from 'node:crypto';
import type { SubjectLookup } from '../../deid/pseudonyms/identity.ts';
import { overlap } from '../../io/concurrently.ts';
import { comparable, type ListedSubject, lookupIn, type SubjectList } from '../../subjects/lists/subject-list.ts';
import { resolveSubjects, unresolved } from '../../subjects/lists/subject-offsets.ts';
import type { MappingStore } from '../../subjects/mappings/mapping-store.ts';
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
  /** Absent from the lists of earlier versions. */
  readonly isResolved?: boolean;
}

const SUBJECTS_PER_PAGE = 200;
const PAGES_AT_ONCE = 8;

const pageFor = (patientId: string, { pages }: Head) =>
  Number.parseInt(digestOf(comparable(patientId)).slice(0, 8), 16) % pages;
const pagesOf = ({ pages }: Head) => Array.from({ length: pages }, (_, page) => page);

/**
 * A list is too large for a transaction, so an import writes new pages and then turns the head to them. Every page
 * exists, even if empty: a reader that an import overtakes fails, and never takes a listed patient for unlisted.
 * The function that releases may not query the mappings, so whoever stores the list looks up each subject's offset.
 */
export function dynamoSubjects(
  table: Table,
  project: string,
  mappings: Pick<MappingStore, 'bySource' | 'byPseudonym'>,
): Pick<MappingStore, 'subjectList' | 'replaceSubjects' | 'subjectLookup' | 'resolveList'> {
  const headKey = keyOf(['subjects', project]);
  const pageKey = ({ edition }: Head, page: number) => keyOf(['subjects', project, edition, String(page)]);
  const eachPage = (head: Head, work: (page: number) => Promise<unknown>) =>
    overlap(pagesOf(head), PAGES_AT_ONCE, async (page) => void (await work(page)));
  const readPage = async (head: Head, page: number) => {
    const item = await table.get<{ data: Uint8Array }>(pageKey(head, page));
    if (!item) throw new CloudError('The subject list was replaced while it was being read');
    return unpack<ListedSubject[]>(item.data);
  };
  async function subjectList(): Promise<SubjectList> {
    const head = await table.get<Head>(headKey);
    const pages: ListedSubject[][] = [];
    if (head) await eachPage(head, async (page) => pages.push(await readPage(head, page)));
    const subjects = pages
      .flat()
      .map(unresolved)
      .sort((a, b) => (a.subjectId < b.subjectId ? -1 : 1));
    return { revision: head?.revision ?? 0, subjects };
  }
  async function store(subjects: readonly ListedSubject[], revision: number): Promise<boolean> {
    const earlier = await table.get<Head>(headKey);
    if ((earlier?.revision ?? 0) !== revision) return false;
    const head = {
      revision: revision + 1,
      edition: randomUUID(),
      pages: Math.ceil(subjects.length / SUBJECTS_PER_PAGE),
      isResolved: true,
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
  }
  return {
    subjectList,
    replaceSubjects: async (list, revision) => store((await resolveSubjects(mappings, list)).subjects, revision),
    async resolveList(when) {
      const head = await table.get<Head>(headKey);
      if (!head?.pages || (head.isResolved && when === 'if-unresolved')) return 0;
      const list = await subjectList();
      const { subjects, withSeveralOffsets } = await resolveSubjects(mappings, list.subjects);
      // Whoever has stored another list meanwhile has resolved that one.
      return (await store(subjects, list.revision)) ? withSeveralOffsets.size : 0;
    },
    subjectLookup(ignoresIssuer) {
      const [heads, lookups] = [once<Head | undefined>(), once<SubjectLookup>()];
      return async (patientId, issuer) => {
        const head = await heads('head', () => table.get<Head>(headKey));
        if (!head?.pages) return undefined;
        const page = pageFor(patientId, head);
        return (await lookups(String(page), async () => lookupIn(await readPage(head, page), ignoresIssuer)))(
          patientId,
          issuer,
        );
      };
    },
  };
}
