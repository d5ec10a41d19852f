import { overlap } from '../../io/concurrently.ts';
import type { Held, Outcome } from '../../outcomes/outcome.ts';
import { claimsOn } from '../../release/commit/claims.ts';
import { awaitedStudy } from '../../release/duplicates/wait-list.ts';
import type { Input } from '../../release/ports.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';
import type { UploadRemoval } from '../ports.ts';
import { dropClosed, poll } from './poll.ts';

export interface InputResult {
  readonly input: Input;
  /** Undefined where the time ran out. */
  readonly outcome: Outcome | undefined;
  /** Of its released file. */
  readonly record?: InstanceRecord | undefined;
  /** What it withdrew or replaced, unless that has been reported before. */
  readonly removals: readonly UploadRemoval[];
}

const WITHDRAWN_SINCE: Held = {
  status: 'held',
  reason: 'instance-conflict',
  detail: 'Its instance was withdrawn, as another input with its SOPInstanceUID (0008,0018) is held or filtered',
};

/** Waits until each input has its last outcome, and the studies that it changed are finished. */
export async function awaitOutcomes(
  project: StackProject,
  inputs: readonly Input[],
  seconds: number,
  onProgress: (done: number) => void = () => {},
): Promise<InputResult[]> {
  const { ledger } = project;
  const outcomes = new Map<Input, Outcome>();
  const removals = new Map<Input, readonly UploadRemoval[]>();
  const open = new Set<string>();
  await poll(seconds, async () => {
    const waiting = inputs.filter((input) => !outcomes.has(input));
    await overlap(waiting, AT_ONCE, async (input) => {
      const entry = await ledger.entryOf(input.id);
      if (entry?.version !== input.version) return;
      outcomes.set(input, entry.outcome);
      const removed = await ledger.removalsBy(input);
      removals.set(input, removed);
      for (const changed of [entry.outcome.pseudonyms, ...removed]) if (changed) open.add(changed.study);
    });
    // Entries are written while their study is open, so a study that is closed by now has its manifests.
    await dropClosed(project, open);
    await dropHandedOver(project, outcomes);
    onProgress(outcomes.size);
    return outcomes.size === inputs.length && open.size === 0;
  });

  const records = new Map<Input, InstanceRecord>();
  await overlap([...outcomes], AT_ONCE, async ([input, outcome]) => {
    const { pseudonyms } = outcome;
    if (!pseudonyms) return;
    const isReleased = outcome.status === 'released';
    if (open.has(pseudonyms.study) && (isReleased || awaitedStudy(outcome))) outcomes.delete(input);
    else if (isReleased) {
      const [claim] = await claimsOn(ledger, pseudonyms);
      if (claim) records.set(input, claim.record);
      else outcomes.set(input, { ...WITHDRAWN_SINCE, pseudonyms });
    }
  });
  return inputs.map((input) => ({
    input,
    outcome: outcomes.get(input),
    record: records.get(input),
    removals: removals.get(input) ?? [],
  }));
}

/** Drops a `patient-conflict` whose study has since passed to that patient: the input is about to be judged again. */
async function dropHandedOver({ ledger }: StackProject, outcomes: Map<Input, Outcome>): Promise<void> {
  const owners = new Map<string, string | undefined>();
  for (const [input, outcome] of outcomes) {
    const wanted = awaitedStudy(outcome);
    if (!wanted) continue;
    const { study, patient } = wanted;
    if (!owners.has(study)) owners.set(study, await ledger.ownerOf(study));
    if (owners.get(study) === patient) outcomes.delete(input);
  }
}
