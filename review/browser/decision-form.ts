import type { DecisionResult, Place, Verdict } from '../api.ts';
import { releaseChanges } from './changes.ts';
import { confirmed } from './dialog.ts';
import { h, say } from './dom.ts';
import { post } from './requests.ts';

export interface Proposal {
  readonly verdict: Verdict;
  readonly place: Place;
  readonly ids: readonly number[];
  /** What is decided on, as in "3 images". */
  readonly subject: string;
  /** Whether the curator has been shown the input's earlier decision. Only then can a rejection be taken back. */
  readonly mayOverrule?: boolean;
  readonly cautions?: readonly (string | false | undefined)[];
}

export const ACTIONS: Readonly<Record<Verdict, string>> = { approved: 'Approve', rejected: 'Reject' };

let curator = '';

/** The name to offer until the curator gives another. */
export function proposeCurator(name: string): void {
  curator ||= name;
}

function effectOf({ verdict, place }: Proposal): string {
  if (verdict === 'approved')
    return 'The header is de-identified as always. The pixels are released now, with any text that they show.';
  return place === 'release'
    ? 'What is rejected leaves the release now, and later runs keep it out. Copies made before are not recalled.'
    : 'What is rejected stays out of the release, in later runs too. The source is not touched.';
}

/** Asks for a reason, records the decision, and says what came of it. False where nothing was recorded. */
export async function decide(proposal: Proposal): Promise<boolean> {
  const { verdict, place, ids, subject, mayOverrule, cautions = [] } = proposal;
  const reason = h('input', { required: true, maxLength: 1000, autofocus: true });
  const by = h('input', { required: true, maxLength: 200, value: curator });
  const result = await confirmed({
    title: `${ACTIONS[verdict]} ${subject}`,
    content: [
      h('p', {}, effectOf(proposal)),
      ...cautions.map((caution) => caution && h('p', { className: 'caution' }, caution)),
      h('label', { className: 'field' }, 'Reason', reason),
      h('label', { className: 'field' }, 'Your name', by),
    ],
    action: ACTIONS[verdict],
    working: 'Recording the decision, and waiting for the release to follow…',
    isDestructive: verdict === 'rejected',
    work: () =>
      post<DecisionResult>('decision', { place, ids, verdict, mayOverrule, reason: reason.value, by: by.value }),
  });
  if (!result) return false;
  curator = by.value;
  say(result.lines.join('\n'), !result.isComplete);
  releaseChanges.announce();
  return result.decided > 0;
}
