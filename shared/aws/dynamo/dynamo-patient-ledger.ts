import { archiveOf } from '../../archives/member-id.ts';
import { overlap } from '../../io/concurrently.ts';
import type { Claim, LedgerEntry } from '../../release/ports.ts';
import { ownArchives } from '../../subjects/withdrawal/own-archives.ts';
import type { StackPatientLedger } from '../ports.ts';
import type { DecisionItem } from './dynamo-decisions.ts';
import type { RemovalsItem } from './dynamo-removals.ts';
import { dynamoWithdrawals } from './dynamo-withdrawals.ts';
import { unpack } from './packed-json.ts';
import { collect, type Table } from './table.ts';
import { digestOf, type ItemKey, keyOf } from './table-keys.ts';

const DELETES_AT_ONCE = 8;

type Item = ItemKey &
  Partial<RemovalsItem & DecisionItem> & { readonly entry?: LedgerEntry; readonly data?: Uint8Array };
type InputItem = { readonly id: string; readonly key: ItemKey };

export function dynamoPatientLedger(table: Table, project: string): StackPatientLedger {
  const { markWithdrawn, isWithdrawn } = dynamoWithdrawals(table, project);
  const removeAll = (keys: readonly ItemKey[]) =>
    overlap(keys, DELETES_AT_ONCE, async (key) => void (await table.delete(key)));
  const studyLink = (patient: string, study?: string) => keyOf(['studies', project, patient], study);
  return {
    markWithdrawn,
    isWithdrawn,
    async studiesOf(pseudonyms) {
      const linked = (patient: string) => collect(table.query<ItemKey>(studyLink(patient).pk), ({ sk }) => sk);
      return [...new Set((await Promise.all([...pseudonyms].map(linked))).flat())];
    },
    async sharesStudy(pseudonyms, study, owner) {
      const links = [...pseudonyms].map((patient) => table.get<{ sharedWith?: string }>(studyLink(patient, study)));
      return (await Promise.all(links)).some((link) => link?.sharedWith === owner);
    },
    async recordsOf(pseudonyms, studies) {
      const { inputs, uids, first, last } = await findItems(table, project, pseudonyms, studies);
      return { inputs, uids, remove: () => removeAll(first).then(() => removeAll(last)) };
    },
    async removeStudy(study) {
      await table.delete(keyOf(['study', project, study]), { listedAt: undefined });
      await table.delete(keyOf(['owner', project, study]));
    },
    unlinkStudies: (pseudonyms, studies) =>
      removeAll(studies.flatMap((study) => [...pseudonyms].map((patient) => studyLink(patient, study)))),
  };
}

/** A scan, because an index from a patient to their inputs would cost a write for each slice. */
async function findItems(table: Table, project: string, pseudonyms: ReadonlySet<string>, studies: ReadonlySet<string>) {
  const uids = new Set<string>();
  const own: InputItem[] = [];
  /** Archives, their members, and inputs of no known patient. */
  const archived: (InputItem & { readonly isOthers: boolean })[] = [];
  const [details, displaced, copies]: [ItemKey[], ItemKey[], ItemKey[]] = [[], [], []];
  /** Decisions on objects whose header could not be read. */
  const unread: InputItem[] = [];
  for await (const { pk, sk, entry, data, removals, decision } of table.scan<Item>('')) {
    const [kind, itemProject, study = ''] = pk.split('#');
    if (itemProject !== project) continue;
    const key = { pk, sk };
    const record = kind === 'claim' && data ? unpack<Claim>(data).record : undefined;
    const whose = entry?.outcome.pseudonyms?.patient;
    if (record && pseudonyms.has(record.patient)) {
      uids.add(record.series).add(record.instance);
      details.push(key);
    } else if (decision) {
      if (!decision.pseudonyms) unread.push({ id: decision.input.id, key });
      else if (pseudonyms.has(decision.pseudonyms.patient)) details.push(key);
    } else if (kind === 'displaced') {
      if (whose && pseudonyms.has(whose)) displaced.push(key);
    } else if (removals?.some(({ patient }) => pseudonyms.has(patient))) details.push(key);
    else if (entry && whose && pseudonyms.has(whose)) own.push({ id: entry.id, key });
    else if (entry && (!whose || archiveOf(entry.id))) archived.push({ id: entry.id, key, isOthers: Boolean(whose) });
    else if (kind === 'copies') copies.push(key);
    else if ((kind === 'instances' || kind === 'series') && studies.has(study)) details.push(key);
  }
  const others = archived.filter(({ isOthers }) => isOthers);
  const archives = new Set(ownArchives(own, others, archived));
  const digests = new Set(own.map(({ id }) => digestOf(id)));
  return {
    inputs: own.length + displaced.length,
    uids,
    // These are found through the patient's own entries, so a repeat after a crash needs those to go last.
    first: [
      ...unread.filter(({ id }) => archives.has(id) || digests.has(digestOf(id))).map(({ key }) => key),
      ...archived.filter(({ id }) => archives.has(id)).map(({ key }) => key),
      ...copies.filter(({ sk }) => digests.has(sk)),
    ],
    last: [...details, ...displaced, ...own.map(({ key }) => key)],
  };
}
