import type { SubjectLookup } from '../../deid/pseudonyms/identity.ts';
import type { Refusal, Traced } from '../../outcomes/outcome.ts';
import { type ListedSubject, lookupIn } from '../../subjects/lists/subject-list.ts';
import type { MappingStore } from '../../subjects/mappings/mapping-store.ts';

/** Notices a subject list that names none of a run's patients, as when a spreadsheet has dropped leading zeros. */
export class SubjectWatch {
  readonly #mappings: MappingStore;
  /** Gone once it has matched, or where there is no list. */
  #lookup: SubjectLookup | undefined;
  #last: string | undefined;

  constructor(mappings: MappingStore, subjects: readonly ListedSubject[], ignoresIssuer?: boolean) {
    this.#mappings = mappings;
    this.#lookup = subjects.length > 0 ? lookupIn(subjects, ignoresIssuer) : undefined;
  }

  get isUnused(): boolean {
    return this.#lookup !== undefined && this.#last !== undefined;
  }

  async sawReleased({ patient }: Traced): Promise<void> {
    if (!this.#lookup || patient === this.#last) return;
    this.#last = patient;
    for (const { source, qualifier } of await this.#mappings.byPseudonym('patient', patient))
      if (source && (await this.#lookup?.(source, qualifier))) this.#lookup = undefined;
  }

  sawRefused({ reason }: Refusal): void {
    if (reason === 'unlisted-patient') this.#last ??= '';
  }
}
