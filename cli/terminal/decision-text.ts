// What `approve` and `reject` print. The lines name sources, and the caller makes them printable.
import type { Decided, DecisionReport, Undecided } from '../../shared/decisions/curation.ts';
import type { Decidable } from '../../shared/decisions/decide.ts';
import type { Judgement, Verdict } from '../../shared/decisions/decision.ts';
import { HOLD_REASONS, type Outcome } from '../../shared/outcomes/outcome.ts';
import { groupBy } from '../../shared/series/group-by.ts';
import { describeRemovals } from './summary-text.ts';
import { counted } from './terminal.ts';

const EXAMPLES = 20;

function idsOf(inputs: readonly { readonly id: string }[]): string[] {
  const ids = inputs.map(({ id }) => `    ${id}`).sort();
  return ids.length > EXAMPLES ? [...ids.slice(0, EXAMPLES), `    and ${ids.length - EXAMPLES} more`] : ids;
}

function stateOf(outcome: Outcome): string {
  if (outcome.status === 'released') return 'released';
  return outcome.reason === 'rejected' ? 'rejected' : `${outcome.status} as ${outcome.reason}`;
}

function prospectOf(verdict: Verdict, { entry: { outcome }, content, hasSource }: Decidable): string {
  if (content.isOfRedacted) return `${stateOf(outcome)} after redaction, which stays; its source is not approved`;
  if (verdict === 'approved') {
    const isKept = outcome.status === 'released' || outcome.reason === 'duplicate';
    return `${stateOf(outcome)}, ${isKept ? 'which stays as it is' : 'to be de-identified and released'}`;
  }
  if (outcome.status !== 'released') return `${stateOf(outcome)}, to be skipped from now on`;
  return `released, to be withdrawn${hasSource ? '' : '; the source is gone or changed, so any copy will be held'}`;
}

const leftText = (left: readonly Undecided[]) =>
  groupBy(left, ({ message }) => message).flatMap((alike) => [
    `  ${counted(alike.length, 'input')} left undecided: ${alike[0].message}.`,
    ...idsOf(alike),
  ]);

export function planText({ verdict, by, reason }: Judgement, inputs: readonly Decidable[], left: readonly Undecided[]) {
  return [
    `To be ${verdict} by ${by}: ${reason}`,
    ...groupBy(inputs, (input) => prospectOf(verdict, input)).flatMap((alike) => [
      `  ${counted(alike.length, 'input')}: ${prospectOf(verdict, alike[0])}`,
      ...idsOf(alike),
    ]),
    ...leftText(left),
  ];
}

const decidedIn = ({ results }: DecisionReport) => results.filter((result) => result.status === 'decided');

export function countsOf(report: DecisionReport) {
  const decided = decidedIn(report);
  const withStatus = (status?: Outcome['status']) => decided.filter(({ outcome }) => outcome?.status === status).length;
  const withdrawn = report.removals.filter(({ action }) => action === 'withdrawn');
  return {
    decided: decided.length,
    undecided: report.results.length - decided.length,
    released: withStatus('released'),
    held: withStatus('held'),
    skipped: withStatus('skipped'),
    pending: withStatus(undefined),
    withdrawn: withdrawn.reduce((sum, { count }) => sum + count, 0),
    successors: decided.filter(({ successor }) => successor).length,
    removals: report.removals,
  };
}

function nowText(alike: readonly [Decided, ...Decided[]], isOnStack: boolean): string[] {
  const [{ outcome }] = alike;
  if (!outcome) {
    const remedy = isOnStack ? 'see airlock status, and repeat this to wait again.' : 'run their sources again.';
    return [`  ${alike.length} not in effect yet. What to do: ${remedy}`, ...idsOf(alike)];
  }
  if (outcome.status === 'held') {
    const { meaning, remedy } = HOLD_REASONS[outcome.reason];
    return [`  ${alike.length} ${stateOf(outcome)}: ${meaning}`, ...idsOf(alike), `    What to do: ${remedy}`];
  }
  return stateOf(outcome) === 'rejected' ? [] : [`  ${alike.length} ${stateOf(outcome)}`];
}

export function reportText(verdict: Verdict, report: DecisionReport, isOnStack: boolean): string[] {
  const decided = decidedIn(report);
  return [
    `${verdict === 'approved' ? 'Approved' : 'Rejected'} ${counted(decided.length, 'input')}`,
    ...groupBy(decided, ({ outcome }) => outcome && stateOf(outcome)).flatMap((alike) => nowText(alike, isOnStack)),
    ...leftText(report.results.filter((result) => result.status === 'undecided')),
    ...report.removals.flatMap((removal) => describeRemovals({ ...removal, examples: [] }, {})),
    ...decided.flatMap(({ id, successor }) =>
      successor
        ? ['', `The instance of ${id} is in the release from ${successor}, which differs. Look at that too.`]
        : [],
    ),
  ];
}
