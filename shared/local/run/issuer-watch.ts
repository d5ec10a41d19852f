import type { Config } from '../../config/schema/config-schema.ts';
import { effectiveOptions } from '../../deid/profile/options.ts';
import type { Mapping } from '../../deid/pseudonyms/mapping.ts';
import type { Prepared } from '../../engine/engine.ts';
import { patientOf } from '../../engine/stages/deidentify.ts';
import type { Outcome } from '../../outcomes/outcome.ts';
import { awaitedStudy } from '../../release/duplicates/wait-list.ts';
import type { ResolvedSubjects } from '../../subjects/lists/subject-offsets.ts';
import { countIdsWithSeveralIssuers } from '../../subjects/mappings/issuer-check.ts';
import type { MappingStore } from '../../subjects/mappings/mapping-store.ts';
import type { RunSummary } from './run-summary.ts';

/** Notices the patients of a run whom the project has under several issuers. */
export class IssuerWatch {
  readonly #config: Config;
  readonly #mappings: MappingStore;
  readonly #list: ResolvedSubjects;
  readonly #released = new Set<string>();
  readonly #held = new Map<string, Mapping>();
  readonly #withSeveralOffsets = new Set<string>();

  constructor(config: Config, mappings: MappingStore, list: ResolvedSubjects) {
    this.#config = config;
    this.#mappings = mappings;
    this.#list = list;
  }

  /** `prepared` is absent where an earlier run's release stands. */
  saw(outcome: Outcome, prepared: Prepared<unknown> | undefined): void {
    if (prepared && awaitedStudy(outcome)) this.#held.set(prepared.record.patient, patientOf(prepared));
    if (outcome.status !== 'released') return;
    this.#released.add(outcome.pseudonyms.patient);
    const subjectId = prepared?.subject?.subjectId;
    if (subjectId && this.#list.withSeveralOffsets.has(subjectId)) this.#withSeveralOffsets.add(subjectId);
  }

  async report(summary: RunSummary): Promise<void> {
    const { preset, options, dateOffset, ignoreIssuer } = this.#config;
    if (dateOffset === undefined && effectiveOptions(preset, options).includes('retain-modified-dates'))
      summary.subjectsWithSeveralOffsets = this.#withSeveralOffsets.size;
    if (ignoreIssuer) return;
    const seen = { released: this.#released, held: this.#held.values() };
    summary.idsWithSeveralIssuers = await countIdsWithSeveralIssuers(this.#mappings, this.#list.subjects, seen);
  }
}
