import type { Curation, DecisionReport, NamedInput } from '../../shared/decisions/curation.ts';
import { isRejected, type Judgement } from '../../shared/decisions/decision.ts';
import { rejectedAmong } from '../../shared/decisions/rulings.ts';
import { formatCount } from '../../shared/dicom/errors.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { type Outcome, SKIP_REASONS } from '../../shared/outcomes/outcome.ts';
import { groupBy } from '../../shared/series/group-by.ts';
import type { DecisionResult, Place } from '../api.ts';
import { NO_STATE } from '../images/image-reader.ts';
import { giveWay } from '../scan/give-way.ts';
import type { ReleaseScan } from '../scan/scan.ts';

/** On a stack. The decision is recorded by then, and the page says that its effect is still to come. */
const WAIT_SECONDS = 120;
const NO_INPUT =
  'not decided: no input in the ledger gave this file. If a step made it, reject the series that it was made from';
const STAYS_REJECTED = 'not approved: it was rejected before. To take that back, open it under Decisions';

interface DecisionRequest extends Judgement {
  readonly place: Place;
  readonly ids: readonly number[];
  /** Whether an approval may take back a rejection. A group can be on show from before one of its images was rejected. */
  readonly mayOverrule: boolean;
}

async function withoutRejected(curation: Curation, inputs: readonly NamedInput[]): Promise<NamedInput[]> {
  const wasRejected = rejectedAmong(await curation.decisions());
  return inputs.filter((input) => !wasRejected(input));
}

export function stateOf(outcome: Outcome | undefined): string {
  if (!outcome) return 'no longer in the ledger of this release';
  if (outcome.status === 'released') return 'released';
  if (outcome.status === 'held') return `held as ${outcome.reason}`;
  return isRejected(outcome)
    ? 'rejected, and kept out of the release'
    : `skipped: ${SKIP_REASONS[outcome.reason].meaning}`;
}

/** The inputs behind released files, and how many of those files have none. */
async function inputsBehind({ index, view }: ReleaseScan, files: readonly number[]) {
  const instances = new Set<string>();
  for (const id of files) {
    const file = index.file(id);
    if (!file) throw new ConfigError('The release has changed since these images were shown. Look at them again.');
    instances.add(file.instance);
  }
  const inputs: NamedInput[] = [];
  const orphans = new Set(instances);
  for await (const { id, version, outcome } of view.entries?.() ?? []) {
    if (outcome.status === 'released' && instances.has(outcome.pseudonyms.instance)) {
      inputs.push({ id, version });
      orphans.delete(outcome.pseudonyms.instance);
    }
    await giveWay();
  }
  return { inputs, orphans: orphans.size };
}

function fateOf(result: DecisionReport['results'][number]): string {
  if (result.status === 'undecided') return `not decided: ${result.message}`;
  if (!result.outcome) return 'decided, but not yet carried out. Press “Read again” in a while';
  return (
    stateOf(result.outcome) + (result.successor ? '. Another input with the same UID is now released instead' : '')
  );
}

/** Decides on exactly these images, at the versions that their numbers stand for, and has the scan catch up. */
export async function decide(
  scan: ReleaseScan,
  { place, ids, mayOverrule, ...judgement }: DecisionRequest,
): Promise<DecisionResult> {
  const { ledger, options } = scan;
  if (!options.curation) throw new ConfigError(NO_STATE);
  const { inputs, orphans } =
    place === 'release'
      ? await inputsBehind(scan, ids)
      : { inputs: [...new Set(ids)].map((number) => ledger.input(number)), orphans: 0 };
  const all = inputs.map(({ id, version }) => ({ id, version, asReleased: place === 'release' }));
  const named = judgement.verdict === 'approved' && !mayOverrule ? await withoutRejected(options.curation, all) : all;
  const { results, warnings, hasFailed } = await options.curation.decide(named, judgement, {
    waitSeconds: WAIT_SECONDS,
  });

  const decided = results.flatMap((result) => (result.status === 'decided' ? result : []));
  // Another input can take over the path of one that was rejected.
  scan.run(decided.flatMap(({ outcome }) => outcome?.pseudonyms?.instance ?? []));
  await ledger.settled();
  const left = [
    ...Array<string>(orphans).fill(NO_INPUT),
    ...Array<string>(all.length - named.length).fill(STAYS_REJECTED),
  ];
  const fates = groupBy([...results.map(fateOf), ...left], (fate) => fate);
  const asWanted = decided.filter(({ outcome, successor }) =>
    judgement.verdict === 'approved' ? outcome?.status === 'released' : isRejected(outcome) && !successor,
  );
  return {
    decided: decided.length,
    lines: [...fates.map((alike) => `${formatCount(alike.length)} ${alike[0]}.`), ...warnings],
    isComplete: asWanted.length === results.length + left.length && warnings.length === 0 && !hasFailed,
  };
}
