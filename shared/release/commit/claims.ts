import type { Prepared } from '../../engine/engine.ts';
import { areSameSettings } from '../../engine/fingerprint-variants.ts';
import type { Traced } from '../../outcomes/outcome.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { Claim, Ledger } from '../ports.ts';

/** Goes up when a leak is mended, so that what was released before can be told apart. Records without one have 1. */
export const ENGINE_REVISION = 3;

/** The owner of a claim whose input now holds something else. The release stays. */
export const NO_OWNER = '';

/** As much of a record as it takes to decide who may replace or withdraw its file. */
export type ReleasedFile = Traced & Pick<InstanceRecord, 'configuration' | 'revision' | 'sha256' | 'bytes'>;

type Uids = Pick<Traced, 'instance' | 'origin'>;

/** The keyed pseudonym of the source's SOP Instance UID. Unlike the released UID, no setting changes it. */
export const originOf = ({ origin, instance }: Uids): string => origin ?? instance;

/** A claim is stored under each of these, so that an instance is found again after its released UID has changed. */
export const claimKeysOf = (traced: Uids): string[] => [...new Set([traced.instance, originOf(traced)])];

/** The record as the ledger keeps it. */
export function ledgerRecordOf({ record, mappings }: Prepared<unknown>): InstanceRecord {
  const origin = record.origin ?? mappings.find(({ kind }) => kind === 'instance')?.pseudonym;
  return { ...record, ...(origin !== record.instance && { origin }), revision: ENGINE_REVISION };
}

export const hasKnownLeaks = ({ revision = 1 }: Pick<ReleasedFile, 'revision'>): boolean => revision < ENGINE_REVISION;

export const isOutdated = (file: ReleasedFile, configuration: string): boolean =>
  !areSameSettings(file.configuration, configuration) || hasKnownLeaks(file);

/** Two objects that share nothing but their SOP Instance UID: neither is a correction of the other. */
export const areUnrelated = (a: Traced, b: Traced): boolean =>
  a.patient !== b.patient && (a.studyOrigin ?? a.study) !== (b.studyOrigin ?? b.study) && a.series !== b.series;

export async function storeClaim(ledger: Ledger, claim: Claim): Promise<void> {
  for (const key of claimKeysOf(claim.record)) await ledger.putClaim(claim, key);
}

/** Removes a record's claim under each of its keys that another instance has not taken. */
export async function removeClaims(ledger: Pick<Ledger, 'claimOf' | 'removeClaim'>, record: Uids): Promise<void> {
  for (const key of claimKeysOf(record))
    if ((await ledger.claimOf(key))?.record.instance === record.instance) await ledger.removeClaim(key);
}

/** The claims on an instance, under whichever UID it was released. */
export async function claimsOn(ledger: Pick<Ledger, 'claimOf'>, traced: Uids): Promise<Claim[]> {
  const claims = new Map<string, Claim>();
  for (const key of claimKeysOf(traced)) {
    const claim = await ledger.claimOf(key);
    if (claim && !claims.has(claim.record.instance)) claims.set(claim.record.instance, claim);
  }
  return [...claims.values()];
}
