import { GetQueueAttributesCommand } from '@aws-sdk/client-sqs';
import { claimsOn } from '../../release/commit/claims.ts';
import { type HeldChecks, type HeldWithPrior, heldInputs, heldWithPriors } from '../../release/held-inputs.ts';
import { AT_ONCE, type StackProject } from '../deployment/stack-project.ts';
import { httpStatusOf } from '../errors.ts';
import { isInInbox } from '../s3/inbox-input.ts';

const STALLED_AFTER_MS = 60 * 60_000;

/** A study is stalled where a series of it has failed, or it is still open an hour after its last upload. */
export async function openStudies({ ledger, runtime }: StackProject) {
  const studies = (await ledger.openStudies()).map(({ study, lastArrivalAt, series, failedSeries }) => ({
    study,
    lastUpload: new Date(lastArrivalAt).toISOString(),
    series,
    failedSeries,
    isStalled: failedSeries.length > 0 || runtime.now() - lastArrivalAt > STALLED_AFTER_MS,
  }));
  return studies.sort((a, b) => Number(b.isStalled) - Number(a.isStalled) || a.lastUpload.localeCompare(b.lastUpload));
}

async function depthOf({ deployment }: StackProject, queue: 'QueueUrl' | 'DeadLetterQueueUrl'): Promise<number> {
  const AttributeNames = ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'] as const;
  const input = { QueueUrl: deployment.output(queue), AttributeNames: [...AttributeNames] };
  const { Attributes } = await deployment.clients.sqs.send(new GetQueueAttributesCommand(input));
  return AttributeNames.reduce((sum, name) => sum + Number(Attributes?.[name] ?? 0), 0);
}

const heldChecksOn = ({ runtime, ledger }: StackProject): HeldChecks => ({
  atOnce: AT_ONCE,
  // A role that may not read the inbox is shown every entry.
  isPresent: ({ id, version }) =>
    isInInbox(runtime, id, version).catch((error) => httpStatusOf(error) === 403 || Promise.reject(error)),
  isReleased: async (instance) => (await claimsOn(ledger, instance)).length > 0,
});

export const stackHeld = (project: StackProject): Promise<HeldWithPrior[]> =>
  heldWithPriors(project.ledger, heldChecksOn(project));

async function tallyOf(project: StackProject) {
  const held = await heldInputs(project.ledger, heldChecksOn(project));
  const { released, skipped, outdated } = await project.ledger.tally();
  return { counts: { released, held: held.length, skipped }, outdated };
}

/** The report names no object key. Counting reads the whole ledger. */
export async function stackStatus(project: StackProject, withCounts: boolean) {
  const [tally, studies, queued, deadLetters] = await Promise.all([
    withCounts ? tallyOf(project) : undefined,
    openStudies(project),
    depthOf(project, 'QueueUrl'),
    depthOf(project, 'DeadLetterQueueUrl'),
  ]);
  return {
    project: project.name,
    counts: tally?.counts,
    outdated: tally?.outdated,
    openStudies: studies,
    queued,
    deadLetters,
  };
}
