import type { SeriesSummary } from '../../release/manifests/manifests.ts';
import type { Claim, Ledger, LedgerEntry } from '../../release/ports.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { InstanceRef, SeriesRef } from '../../series/release-paths.ts';
import type { Database } from './database.ts';
import { sqliteWithdrawals } from './sqlite-withdrawals.ts';

/** One state folder can serve many releases; each has a ledger of its own. */
export interface Destination {
  readonly project: string;
  readonly output: string;
  readonly layout: string;
}

export class SqliteLedger implements Ledger {
  readonly markWithdrawn: Ledger['markWithdrawn'];
  readonly isWithdrawn: Ledger['isWithdrawn'];
  readonly #database: Database;
  readonly #release: number;

  constructor(database: Database, { project, output, layout }: Destination) {
    this.#database = database;
    ({ markWithdrawn: this.markWithdrawn, isWithdrawn: this.isWithdrawn } = sqliteWithdrawals(database, project));
    const sql = `INSERT INTO releases (project, output, layout) VALUES (?, ?, ?)
      ON CONFLICT DO UPDATE SET layout = layout RETURNING id`;
    this.#release = (database.all<{ id: number }>(sql, project, output, layout)[0] as { id: number }).id;
  }

  async entryOf(id: string): Promise<LedgerEntry | undefined> {
    return this.#json<LedgerEntry>('SELECT entry AS json FROM inputs WHERE release = ? AND id = ?', id)[0];
  }

  async putEntry(entry: LedgerEntry): Promise<void> {
    this.#run('REPLACE INTO inputs VALUES (?, ?, ?, ?)', entry.id, entry.outcome.status, JSON.stringify(entry));
  }

  async claimStudy(study: string, patient: string): Promise<string> {
    const sql = 'SELECT patient FROM studies WHERE release = ? AND study = ?';
    const owner = this.#database.get<{ patient: string }>(sql, this.#release, study)?.patient;
    if (owner === undefined) this.#run('INSERT INTO studies VALUES (?, ?, ?)', study, patient);
    return owner ?? patient;
  }

  async claimInstance(claim: Claim, key = claim.record.instance): Promise<Claim | undefined> {
    const isNew = this.#run('INSERT OR IGNORE INTO claims VALUES (?, ?, ?)', key, JSON.stringify(claim));
    return isNew ? undefined : this.claimOf(key);
  }

  async claimOf(instance: string): Promise<Claim | undefined> {
    return this.#json<Claim>('SELECT claim AS json FROM claims WHERE release = ? AND instance = ?', instance)[0];
  }

  async putClaim(claim: Claim, key = claim.record.instance): Promise<void> {
    this.#run('REPLACE INTO claims VALUES (?, ?, ?)', key, JSON.stringify(claim));
  }

  async removeClaim(instance: string): Promise<void> {
    this.#run('DELETE FROM claims WHERE release = ? AND instance = ?', instance);
  }

  async putInstance(record: InstanceRecord): Promise<void> {
    const { study, series, instance } = record;
    this.#run('REPLACE INTO instances VALUES (?, ?, ?, ?, ?)', study, series, instance, JSON.stringify(record));
  }

  async removeInstance({ study, series, instance }: InstanceRef): Promise<void> {
    this.#run(
      'DELETE FROM instances WHERE release = ? AND study = ? AND series = ? AND instance = ?',
      study,
      series,
      instance,
    );
  }

  async instancesOf({ study, series }: SeriesRef): Promise<InstanceRecord[]> {
    return this.#json(
      'SELECT record AS json FROM instances WHERE release = ? AND study = ? AND series = ?',
      study,
      series,
    );
  }

  async putSeries(summary: SeriesSummary): Promise<void> {
    this.#run('REPLACE INTO series VALUES (?, ?, ?, ?)', summary.study, summary.series, JSON.stringify(summary));
  }

  async removeSeries({ study, series }: SeriesRef): Promise<void> {
    this.#run('DELETE FROM series WHERE release = ? AND study = ? AND series = ?', study, series);
  }

  async seriesOf(study: string): Promise<SeriesSummary[]> {
    return this.#json('SELECT summary AS json FROM series WHERE release = ? AND study = ?', study);
  }

  instanceAt({ study, series, instance }: InstanceRef): InstanceRecord | undefined {
    const sql = 'SELECT record AS json FROM instances WHERE release = ? AND study = ? AND series = ? AND instance = ?';
    return this.#json<InstanceRecord>(sql, study, series, instance)[0];
  }

  findInStudy(study: string, isWanted: (record: InstanceRecord) => boolean): InstanceRecord | undefined {
    const sql = 'SELECT record FROM instances WHERE release = ? AND study = ?';
    for (const row of this.#database.each<{ record: string }>(sql, this.#release, study)) {
      const record: InstanceRecord = JSON.parse(row.record);
      if (isWanted(record)) return record;
    }
    return undefined;
  }

  giveStudy(study: string, patient: string): void {
    this.#run('REPLACE INTO studies VALUES (?, ?, ?)', study, patient);
  }

  get id(): number {
    return this.#release;
  }

  /** The mark stays until the study's manifests are written, so a killed run's are finished by the next. */
  markChanged({ study, series }: SeriesRef): void {
    this.#run('INSERT OR IGNORE INTO changed_series VALUES (?, ?, ?)', study, series);
  }

  changedSeries(): SeriesRef[] {
    return this.#database.all('SELECT study, series FROM changed_series WHERE release = ?', this.#release);
  }

  releasedSeries(): SeriesRef[] {
    return this.#database.all('SELECT DISTINCT study, series FROM instances WHERE release = ?', this.#release);
  }

  markFinished(study: string): void {
    this.#run('DELETE FROM changed_series WHERE release = ? AND study = ?', study);
  }

  /** Marks every series as changed if the settings that shape a finished one are not those of the last run. */
  useFinishSettings(settings: string): void {
    this.#database.transaction(() => {
      if (
        !this.#database.run(
          'UPDATE releases SET finish = ?1 WHERE id = ?2 AND finish IS NOT ?1',
          settings,
          this.#release,
        )
      )
        return;
      this.#run('INSERT OR IGNORE INTO changed_series SELECT release, study, series FROM series WHERE release = ?');
    });
  }

  /** Notes that a run begins to change the output. False where the one before it did not end cleanly. */
  markRunStarted(): boolean {
    return this.#run('UPDATE releases SET is_settled = 0 WHERE id = ? AND is_settled') > 0;
  }

  markRunEnded(): void {
    this.#run('UPDATE releases SET is_settled = 1 WHERE id = ?');
  }

  #run(sql: string, ...parameters: string[]): number {
    return this.#database.run(sql, this.#release, ...parameters);
  }

  #json<Value>(sql: string, ...parameters: string[]): Value[] {
    return this.#database.all<{ json: string }>(sql, this.#release, ...parameters).map(({ json }) => JSON.parse(json));
  }
}
