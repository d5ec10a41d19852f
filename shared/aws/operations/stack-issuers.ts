// What `upload` does about issuers, because the function that releases cannot query the mapping table.
import type { Outcome } from '../../outcomes/outcome.ts';
import { countIdsWithSeveralIssuers } from '../../subjects/mappings/issuer-check.ts';
import type { StackProject } from '../deployment/stack-project.ts';
import { isNamed } from '../errors.ts';

/** A role that may only upload has no access to the mappings, and must go on working. */
const noneIfDenied = (error: unknown): number | Promise<never> =>
  isNamed(error, 'AccessDeniedException') ? 0 : Promise.reject(error);

/** Completes a subject list that an earlier version stored. Gives the number of subjects who had several offsets. */
export async function resolveEarlierList(project: Pick<StackProject, 'openMappings'>): Promise<number> {
  return (await project.openMappings().resolveList?.('if-unresolved').catch(noneIfDenied)) ?? 0;
}

/** How many of the released Patient IDs the project has under several issuers. */
export async function idsWithSeveralIssuers(
  project: Pick<StackProject, 'openMappings'>,
  outcomes: readonly (Outcome | undefined)[],
): Promise<number> {
  const released = new Set(outcomes.flatMap((each) => (each?.status === 'released' ? each.pseudonyms.patient : [])));
  const store = project.openMappings();
  return store
    .subjectList()
    .then(({ subjects }) => countIdsWithSeveralIssuers(store, subjects, { released }))
    .catch(noneIfDenied);
}
