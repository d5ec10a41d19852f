import { claimsOn } from '../../release/commit/claims.ts';
import type { Held, Outcome } from '../../outcomes/outcome.ts';
import { overlap } from '../../io/concurrently.ts';
import type { Input } from '../../release/ports.ts';
import { dynamoLedger } from '../dynamo/dynamo-ledger.ts';
import { DynamoRemovals, type LoggedRemoval } from '../dynamo/dynamo-removals.ts';
import { conflictOverStudy, StudyHandover } from '../commit/study-handover.ts';
import { StudyState } from '../workflow/study-state.ts';
import { poll } from './poll.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';

export interface InputEnd {
  readonly input: Input;
  /** Undefined where the time ran out. */
  readonly outcome: Outcome | undefined;
  /** What it has withdrawn or replaced, and nobody has been shown yet. */
  readonly removals: readonly LoggedRemoval[];
}

const WITHDRAWN_SINCE: Held = {
  status: 'held',
  reason: 'instance-conflict',
  detail: 'Its instance was withdrawn, as another input with its SOPInstanceUID (0008,0018) is held or filtered',
};

/** Takes the studies that are closed out of `studies`. */
export const dropClosed = ({ runtime, name: project }: StackProject, studies: Set<string>): Promise<void> =>
  overlap([...studies], AT_ONCE, async (study) => {
    if ((await new StudyState(runtime, { project, study }).get())?.listedAt === undefined) studies.delete(study);
  });

/** Waits until each input has its last outcome, and the studies that it changed are finished. */
export async function awaitOutcomes(
  project: StackProject,
  inputs: readonly Input[],
  seconds: number,
  onProgress: (done: number) => void = () => {},
): Promise<InputEnd[]> {
  const log = new DynamoRemovals(project.runtime.table('ledger'), project.name);
  const outcomes = new Map<Input, Outcome>();
  const removals = new Map<Input, readonly LoggedRemoval[]>();
  const open = new Set<string>();
  await poll(seconds, async () => {
    const waiting = inputs.filter((input) => !outcomes.has(input));
    await overlap(waiting, AT_ONCE, async (input) => {
      const entry = (await project.entries.get(input.id))?.entry;
      if (entry?.version !== input.version) return;
      outcomes.set(input, entry.outcome);
      const removed = await log.of(input);
      removals.set(input, removed);
      for (const changed of [entry.outcome.pseudonyms, ...removed]) if (changed) open.add(changed.study);
    });
    // An entry is written while its study is open, so one that is closed after that has its manifests.
    await dropClosed(project, open);
    await dropHandedOver(project, outcomes);
    onProgress(outcomes.size);
    return outcomes.size === inputs.length && open.size === 0;
  });

  const ledger = dynamoLedger(project.runtime.table('ledger'), project.name);
  await overlap([...outcomes], AT_ONCE, async ([input, outcome]) => {
    const { pseudonyms } = outcome;
    if (!pseudonyms) return;
    const isReleased = outcome.status === 'released';
    if (open.has(pseudonyms.study) && (isReleased || conflictOverStudy(outcome))) outcomes.delete(input);
    else if (isReleased && (await claimsOn(ledger, pseudonyms)).length === 0)
      outcomes.set(input, { ...WITHDRAWN_SINCE, pseudonyms });
  });
  return inputs.map((input) => ({ input, outcome: outcomes.get(input), removals: removals.get(input) ?? [] }));
}

/** A study passes to another patient before it closes, and that patient's inputs are then judged again. */
async function dropHandedOver({ runtime, name: project }: StackProject, outcomes: Map<Input, Outcome>): Promise<void> {
  const owners = new Map<string, string | undefined>();
  for (const [input, outcome] of outcomes) {
    const wanted = conflictOverStudy(outcome);
    if (!wanted) continue;
    const { study, patient } = wanted;
    if (!owners.has(study)) owners.set(study, await new StudyHandover(runtime, { project, study }).owner());
    if (owners.get(study) === patient) outcomes.delete(input);
  }
}
