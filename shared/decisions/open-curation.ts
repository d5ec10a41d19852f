import type { Curation, DecideOptions, NamedInput, Undecided } from './curation.ts';
import { carryOut, checkedJudgement, type Decidable, examine, readJudged } from './decide.ts';
import type { Verdict } from './decision.ts';
import type { DecidingPorts } from './ports.ts';
import { listed } from './rulings.ts';
import type { Selection } from './select-inputs.ts';

/** With what a command needs in order to show a decision before it is made. */
export interface PathCuration extends Curation {
  inputsAt(paths: readonly string[]): Promise<Selection[]>;
  /** What `decide` would do with each input. It changes nothing. */
  preview(inputs: readonly NamedInput[], verdict: Verdict): Promise<(Decidable | Undecided)[]>;
}

/** How a state folder or a stack opens its ports for one call. */
export interface CurationAccess extends Pick<PathCuration, 'inputsAt'> {
  reading<Result>(work: (ports: Omit<DecidingPorts, 'apply'>) => Promise<Result>): Promise<Result>;
  deciding<Result>(work: (ports: DecidingPorts) => Promise<Result>, options: DecideOptions): Promise<Result>;
}

export function curationOf({ reading, deciding, inputsAt }: CurationAccess): PathCuration {
  let last: Promise<unknown> = Promise.resolve();
  return {
    inputsAt,
    async decide(named, given, options = {}) {
      const judgement = checkedJudgement(given);
      const work = async (ports: DecidingPorts) =>
        carryOut(ports, await examine(ports.inputs, named, judgement.verdict, true), judgement);
      const report = last.then(() => deciding(work, options));
      last = report.catch(() => {});
      return report;
    },
    preview: (named, verdict) => reading(({ inputs }) => examine(inputs, named, verdict, false)),
    decisions: () => reading(async ({ decisions }) => listed(await decisions.all())),
    readSource: (input, use) => reading(({ inputs }) => readJudged(inputs, input, use)),
  };
}
