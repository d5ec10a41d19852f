import { overlap } from '../../io/concurrently.ts';
import type { RemovalCause } from '../../release/duplicates/duplicate-rules.ts';
import { dynamoLedger } from '../dynamo/dynamo-ledger.ts';
import { DynamoRemovals } from '../dynamo/dynamo-removals.ts';
import { isNamed } from '../errors.ts';
import type { InputEnd } from './await-outcomes.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';

export interface NetRemoval {
  readonly action: 'withdrawn' | 'replaced';
  readonly cause: RemovalCause;
}

/** What the inputs' removals amount to now. An instance that left and came back is replaced, or is as it was. */
export async function netRemovals({ runtime, name }: StackProject, ends: readonly InputEnd[]): Promise<NetRemoval[]> {
  const ledger = dynamoLedger(runtime.table('ledger'), name);
  const logged = new Map(ends.flatMap(({ removals }) => removals).map((removal) => [removal.instance, removal]));
  const net: NetRemoval[] = [];
  await overlap(logged.values(), AT_ONCE, async ({ instance, sha256, cause }) => {
    const record = (await ledger.claimOf(instance))?.record;
    if (record?.instance !== instance) net.push({ action: 'withdrawn', cause });
    else if (record.sha256 !== sha256)
      net.push({ action: 'replaced', cause: cause === 'patient-conflict' ? 'source-changed' : cause });
  });
  return net.sort((a, b) => b.action.localeCompare(a.action) || a.cause.localeCompare(b.cause));
}

/** Keeps a repeat from counting them again. A role that may not delete is told of them each time. */
export function markReported({ runtime, name }: StackProject, ends: readonly InputEnd[]): Promise<void> {
  const log = new DynamoRemovals(runtime.table('ledger'), name);
  const reported = ends.filter(({ outcome, removals }) => outcome && removals.length > 0);
  return overlap(reported, AT_ONCE, ({ input }) =>
    log.clear(input).catch((error) => (isNamed(error, 'AccessDeniedException') ? undefined : Promise.reject(error))),
  );
}
