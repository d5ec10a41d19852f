import type { SeriesSummary } from '../../release/manifests/manifests.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { seriesPath } from '../../series/release-paths.ts';
import { pathIn } from '../layouts/flat-names.ts';
import type { Database } from '../state/database.ts';
import { type Destination, SqliteLedger } from '../state/sqlite-ledger.ts';
import type { GuardedFolder } from './guarded-folder.ts';

/** A ledger that checks the output. It remembers files that were moved away, but they own no study and are in no manifest. */
export class OutputLedger extends SqliteLedger {
  readonly #layout: string;
  readonly #output: GuardedFolder;

  constructor(database: Database, destination: Destination, output: GuardedFolder) {
    super(database, destination);
    this.#layout = destination.layout;
    this.#output = output;
  }

  /** Any instance of the study that is in the output. */
  presentIn(study: string): InstanceRecord | undefined {
    return this.findInStudy(study, (record) => this.#output.has(pathIn(this.#layout, record)));
  }

  override async claimStudy(study: string, patient: string, subjectId?: string): Promise<string> {
    const owner = await super.claimStudy(study, patient);
    if (owner === patient) return owner;
    const present = this.presentIn(study);
    if (present) return subjectId !== undefined && present.patientId === subjectId ? patient : owner;
    this.giveStudy(study, patient);
    return patient;
  }

  override async seriesOf(study: string): Promise<SeriesSummary[]> {
    return (await super.seriesOf(study)).filter((series) => this.#output.has(seriesPath(series, 'series.json')));
  }
}
