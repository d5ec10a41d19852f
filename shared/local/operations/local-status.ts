import { isInstanceConflict } from '../../release/duplicates/wait-list.ts';
import {
  type HeldChecks,
  type HeldWithPrior,
  heldInputs,
  heldWithPriors,
  instanceKeyOf,
} from '../../release/held-inputs.ts';
import type { StateProject } from '../project/open-state.ts';
import { isNoLongerThere } from '../source/folder-sources.ts';

const HELD_CHECKS: HeldChecks = { atOnce: 1, isPresent: async (entry) => !isNoLongerThere(entry) };

export const localHeld = ({ ledger }: StateProject): Promise<HeldWithPrior[]> => heldWithPriors(ledger, HELD_CHECKS);

/** Counts over all outputs of a project. The report names no path. */
export async function localStatus({ name, ledger }: StateProject) {
  const { released, skipped, outdated } = await ledger.tally();
  // Copies of an instance count once, but files that conflict over one UID are different objects.
  const held = (await heldInputs(ledger, HELD_CHECKS)).map(({ entry }) =>
    isInstanceConflict(entry.outcome) ? entry.id : instanceKeyOf(entry),
  );
  const runs = ledger.runs();
  return {
    project: name,
    counts: {
      released,
      held: new Set(held).size,
      skipped,
      failed: runs.reduce((sum, { failed }) => sum + (failed ?? 0), 0),
    },
    outdated,
    openStudies: await ledger.openStudies(),
    unfinishedRuns: runs.filter(({ failed }) => failed === null).length,
  };
}
