import { GetSecretValueCommand } from '@aws-sdk/client-secrets-manager';
import { SecretKey } from '../../deid/pseudonyms/secret-key.ts';
import { overlap } from '../../io/concurrently.ts';
import type { Claim, LedgerEntry } from '../../release/ports.ts';
import type { Door, Holdings } from '../../subjects/withdrawal/forget.ts';
import { ownArchives } from '../../subjects/withdrawal/own-archives.ts';
import { archiveOf } from '../../archives/member-id.ts';
import { isReleasedPath } from '../../series/release-paths.ts';
import { dynamoMappings } from '../dynamo/dynamo-mappings.ts';
import type { RemovalsItem } from '../dynamo/dynamo-removals.ts';
import { CloudError } from '../errors.ts';
import { unpack } from '../dynamo/packed-json.ts';
import { StudyHandover } from '../commit/study-handover.ts';
import { collect } from '../dynamo/table.ts';
import { digestOf, type ItemKey, keyOf } from '../dynamo/table-keys.ts';
import { dropClosed } from './await-outcomes.ts';
import { dynamoWithdrawals } from '../dynamo/dynamo-withdrawals.ts';
import { removeVersions, versionsUnder } from './object-versions.ts';
import { poll } from './poll.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';

type Item = ItemKey &
  Partial<RemovalsItem> & { readonly entry?: LedgerEntry; readonly data?: Uint8Array; readonly fingerprint?: string };

export interface StackDoorOptions {
  /** Also removes what others have put among the patient's releases. */
  readonly overwrite?: boolean | undefined;
}

/** Under another key, a tombstone would stop nobody. Unlike a function, this writes nothing. */
export async function stackKey({ deployment }: StackProject): Promise<SecretKey> {
  const command = new GetSecretValueCommand({ SecretId: deployment.output('KeySecret') });
  const key = new SecretKey((await deployment.clients.secrets.send(command)).SecretString ?? '');
  const known = (await deployment.table('LedgerTable').get<Item>(keyOf(['key'])))?.fingerprint;
  if (known && known !== key.fingerprint) throw new CloudError('The secret is not the key of the tables.');
  return key;
}

export function stackDoor(project: StackProject, waitSeconds: number, options: StackDoorOptions = {}): Door {
  const { runtime, name } = project;
  const table = runtime.table('ledger');
  const studiesOf = async (pseudonyms: ReadonlySet<string>) => {
    const owned = (patient: string) =>
      collect(table.query<ItemKey>(keyOf(['studies', name, patient]).pk), ({ sk }) => sk);
    return [...new Set((await Promise.all([...pseudonyms].map(owned))).flat())];
  };
  return {
    ...dynamoWithdrawals(table, name),
    mappings: dynamoMappings(runtime.table('mappings'), name),
    async quiesce(pseudonyms) {
      const open = new Set(await stillTheirs(project, pseudonyms, await studiesOf(pseudonyms)));
      return poll(waitSeconds, () => dropClosed(project, open).then(() => open.size === 0));
    },
    holdingsOf: async (pseudonyms) => holdingsOf(project, pseudonyms, await studiesOf(pseudonyms), options),
  };
}

/** Leaves out the studies that have passed to another patient since. */
async function stillTheirs(
  { runtime, name }: StackProject,
  pseudonyms: ReadonlySet<string>,
  studies: readonly string[],
) {
  const theirs: string[] = [];
  for (const study of studies) {
    const owner = await new StudyHandover(runtime, { project: name, study }).owner();
    if (owner === undefined || pseudonyms.has(owner)) theirs.push(study);
  }
  return theirs;
}

async function holdingsOf(
  project: StackProject,
  pseudonyms: ReadonlySet<string>,
  studies: string[],
  { overwrite }: StackDoorOptions,
): Promise<Holdings> {
  const { runtime, name } = project;
  const [table, bucket] = [runtime.table('ledger'), runtime.nameOf('release')];
  const owned = new Set(await stillTheirs(project, pseudonyms, studies));
  const uids = new Set(owned);
  const own: { id: string; key: ItemKey }[] = [];
  const archived: { id: string; key: ItemKey; isOthers: boolean }[] = [];
  const [details, displaced, copies]: [ItemKey[], ItemKey[], ItemKey[]] = [[], [], []];
  // No index leads from a patient to their inputs, as it would cost a write for each slice.
  for await (const { pk, sk, entry, data, removals } of table.scan<Item>('')) {
    const [kind, itemProject, subject = ''] = pk.split('#');
    if (itemProject !== name) continue;
    const key = { pk, sk };
    const record = kind === 'claim' && data ? unpack<Claim>(data).record : undefined;
    const whose = entry?.outcome.pseudonyms?.patient;
    if (record && pseudonyms.has(record.patient)) {
      uids.add(record.series).add(record.instance);
      details.push(key);
    } else if (kind === 'displaced') {
      if (whose && pseudonyms.has(whose)) displaced.push(key);
    } else if (removals?.some(({ patient }) => pseudonyms.has(patient))) details.push(key);
    else if (entry && whose && pseudonyms.has(whose)) own.push({ id: entry.id, key });
    else if (entry && (!whose || archiveOf(entry.id))) archived.push({ id: entry.id, key, isOthers: Boolean(whose) });
    else if (kind === 'copies') copies.push(key);
    else if ((kind === 'instances' || kind === 'series') && owned.has(subject)) details.push(key);
  }
  const archives = new Set(
    ownArchives(
      own,
      archived.filter(({ isOthers }) => isOthers),
      archived,
    ),
  );
  const digests = new Set(own.map(({ id }) => digestOf(id)));
  const stages = [
    [
      ...archived.filter(({ id }) => archives.has(id)).map(({ key }) => key),
      ...copies.filter(({ sk }) => digests.has(sk)),
    ],
    [...details, ...displaced, ...own.map(({ key }) => key)],
  ];
  const removeAll = (keys: readonly ItemKey[]) => overlap(keys, AT_ONCE, async (key) => void (await table.delete(key)));

  const prefixOf = (study: string) => `${name}/${study}/`;
  const mayGo = (key: string) => Boolean(overwrite) || isReleasedPath(key.slice(`${name}/`.length));
  const left = new Set<string>();
  let files = 0;
  for (const study of owned)
    for await (const page of versionsUnder(runtime.clients.s3, bucket, prefixOf(study)))
      for (const { Key = '' } of page) {
        if (mayGo(Key)) files++;
        else if (!Key.endsWith('/')) left.add(`s3://${bucket}/${Key}`);
      }
  return {
    places: files > 0 ? [{ name: `s3://${bucket}/${name}/`, files }] : [],
    left: [...left],
    studies,
    inputs: own.length + displaced.length,
    uids,
    async removeReleases() {
      // The scan can take minutes, so the owners are read again.
      for (const study of await stillTheirs(project, pseudonyms, [...owned]))
        await removeVersions(runtime.clients.s3, bucket, prefixOf(study), mayGo);
    },
    async removeLedger() {
      for (const keys of stages) await removeAll(keys);
      for (const study of await stillTheirs(project, pseudonyms, [...owned])) {
        // A study that a later upload has opened again keeps its item.
        await table.delete(keyOf(['study', name, study]), { listedAt: undefined });
        await table.delete(keyOf(['owner', name, study]));
      }
      await removeAll(
        studies.flatMap((study) => [...pseudonyms].map((patient) => keyOf(['studies', name, patient], study))),
      );
    },
  };
}
