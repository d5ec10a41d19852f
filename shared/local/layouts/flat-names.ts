import { createHash } from 'node:crypto';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { instancePath } from '../../series/release-paths.ts';

/** `<Modality>.<SOP Instance UID>.dcm`, all in one folder or in one per series. There are no manifests. */
export type FlatNaming = 'flat' | 'by-series';

/** A rule can keep a source's UID, which may hold anything. */
const safeUid = (uid: string) => (/^\d[\d.]{0,62}\d$/.test(uid) ? uid : createHash('sha256').update(uid).digest('hex'));

export function flatPath({ modality = '', series, instance }: InstanceRecord, naming: FlatNaming): string {
  const name = `${/^[A-Z0-9_]{1,16}$/.test(modality) ? modality : 'OT'}.${safeUid(instance)}.dcm`;
  return naming === 'by-series' ? `${safeUid(series)}/${name}` : name;
}

/** Where an instance lies in an output whose layout is `uid` or a flat naming. */
export const pathIn = (layout: string, record: InstanceRecord): string =>
  layout === 'uid' ? instancePath(record) : flatPath(record, layout as FlatNaming);
