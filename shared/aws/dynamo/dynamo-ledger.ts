import type { SeriesSummary } from '../../release/manifests/manifests.ts';
import type { Claim, Ledger } from '../../release/ports.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { InstanceRef, SeriesRef } from '../../series/release-paths.ts';
import { once } from '../batching.ts';
import { DynamoEntries } from './dynamo-entries.ts';
import { dynamoWithdrawals } from './dynamo-withdrawals.ts';
import { claimKeyIn } from './guarded-claims.ts';
import { pack, unpack } from './packed-json.ts';
import { collect, type Table } from './table.ts';
import { keyOf } from './table-keys.ts';

interface Packed {
  readonly data: Uint8Array;
}

interface Owner {
  readonly patient: string;
  readonly subjectId?: string | undefined;
}

const instanceKeyIn = (project: string, { study, series }: SeriesRef, instance?: string) =>
  keyOf(['instances', project, study, series], instance);

/** The record by which a series lists an instance. */
export async function listedRecord(table: Table, project: string, ref: InstanceRef) {
  const item = await table.get<Packed>(instanceKeyIn(project, ref, ref.instance));
  return item && unpack<InstanceRecord>(item.data);
}

/** It remembers each study's patient, so make a new one for each batch. */
export function dynamoLedger(table: Table, project: string): Ledger {
  const entries = new DynamoEntries(table, project);
  const claimKey = (instance: string) => claimKeyIn(project, instance);
  const instanceKey = (series: SeriesRef, instance?: string) => instanceKeyIn(project, series, instance);
  const seriesKey = (study: string, series?: string) => keyOf(['series', project, study], series);
  const claimIn = (item: Packed | undefined) => item && unpack<Claim>(item.data);
  const allIn = <Value>({ pk }: { pk: string }) => collect(table.query<Packed>(pk), ({ data }) => unpack<Value>(data));
  const owners = once<Owner>();
  const links = once<void>();
  const { lookAgain, ...withdrawals } = dynamoWithdrawals(table, project);
  async function takeStudy(study: string, wanted: Owner): Promise<Owner> {
    const key = keyOf(['owner', project, study]);
    const owner = (await table.putIfAbsent(key, wanted)) ?? wanted;
    // `forget` finds a patient's studies by this item.
    await table.put(keyOf(['studies', project, owner.patient], study), {});
    lookAgain();
    const { patient, subjectId } = wanted;
    if (owner.patient !== patient || subjectId === undefined || owner.subjectId === subjectId) return owner;
    await table.update(key, { set: { subjectId } }, { patient });
    return wanted;
  }
  return {
    ...withdrawals,
    entryOf: async (id) => (await entries.get(id))?.entry,
    putEntry: (entry) => entries.put(entry),
    async claimStudy(study, patient, subjectId) {
      const owner = await owners(study, () => takeStudy(study, { patient, subjectId }));
      if (owner.patient === patient || subjectId === undefined || owner.subjectId !== subjectId) return owner.patient;
      // The owner may never release anything, and then no mapping leads `forget` to them.
      await links(`${study} ${patient}`, async () => {
        await table.put(keyOf(['studies', project, patient], study), { sharedWith: owner.patient });
        lookAgain();
      });
      return patient;
    },
    claimInstance: async (claim, key = claim.record.instance) =>
      claimIn(await table.putIfAbsent(claimKey(key), { data: pack(claim) })),
    claimOf: async (instance) => claimIn(await table.get(claimKey(instance))),
    putClaim: async (claim, key = claim.record.instance) =>
      void (await table.put(claimKey(key), { data: pack(claim) })),
    removeClaim: async (instance) => void (await table.delete(claimKey(instance))),
    putInstance: async (record) => void (await table.put(instanceKey(record, record.instance), { data: pack(record) })),
    removeInstance: async (record) => void (await table.delete(instanceKey(record, record.instance))),
    instancesOf: (series) => allIn<InstanceRecord>(instanceKey(series)),
    putSeries: async (summary) =>
      void (await table.put(seriesKey(summary.study, summary.series), { data: pack(summary) })),
    removeSeries: async ({ study, series }) => void (await table.delete(seriesKey(study, series))),
    seriesOf: (study) => allIn<SeriesSummary>(seriesKey(study)),
  };
}
