import type { LedgerEntry } from '../../release/ports.ts';

/** As much of a database as a migration needs. */
export interface Migrating {
  exec(sql: string): void;
  run(sql: string, ...parameters: (string | number | null)[]): number;
  each<Row>(sql: string): Iterable<Row>;
}

const VERSION_1 = `CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
   CREATE TABLE mappings (
     project TEXT NOT NULL, kind TEXT NOT NULL, source TEXT NOT NULL, qualifier TEXT NOT NULL, pseudonym TEXT NOT NULL,
     owner TEXT, PRIMARY KEY (project, kind, source, qualifier, pseudonym)) WITHOUT ROWID;
   CREATE INDEX mappings_by_pseudonym ON mappings (pseudonym);
   CREATE TABLE subject_lists (project TEXT PRIMARY KEY, revision INTEGER NOT NULL, subjects TEXT NOT NULL);
   CREATE TABLE releases (
     id INTEGER PRIMARY KEY, project TEXT NOT NULL, output TEXT NOT NULL, layout TEXT NOT NULL, finish TEXT,
     UNIQUE (project, output, layout));
   CREATE TABLE withdrawals (project TEXT NOT NULL, mark TEXT NOT NULL, PRIMARY KEY (project, mark)) WITHOUT ROWID;
   CREATE TABLE sources (
     id INTEGER PRIMARY KEY, release INTEGER NOT NULL, source TEXT NOT NULL, config TEXT NOT NULL, failed INTEGER,
     UNIQUE (release, source));
   CREATE TABLE mirrored (
     release INTEGER NOT NULL, path TEXT NOT NULL, patient TEXT NOT NULL,
     PRIMARY KEY (release, path, patient)) WITHOUT ROWID;
   CREATE TABLE inputs (
     release INTEGER NOT NULL, id TEXT NOT NULL, status TEXT NOT NULL, entry TEXT NOT NULL, PRIMARY KEY (release, id));
   CREATE TABLE studies (
     release INTEGER NOT NULL, study TEXT NOT NULL, patient TEXT NOT NULL, PRIMARY KEY (release, study)) WITHOUT ROWID;
   CREATE TABLE claims (
     release INTEGER NOT NULL, instance TEXT NOT NULL, claim TEXT NOT NULL, PRIMARY KEY (release, instance));
   CREATE TABLE instances (
     release INTEGER NOT NULL, study TEXT NOT NULL, series TEXT NOT NULL, instance TEXT NOT NULL, record TEXT NOT NULL,
     PRIMARY KEY (release, study, series, instance));
   CREATE TABLE series (
     release INTEGER NOT NULL, study TEXT NOT NULL, series TEXT NOT NULL, summary TEXT NOT NULL,
     PRIMARY KEY (release, study, series)) WITHOUT ROWID;
   CREATE TABLE changed_series (
     release INTEGER NOT NULL, study TEXT NOT NULL, series TEXT NOT NULL,
     PRIMARY KEY (release, study, series)) WITHOUT ROWID;`;

const VERSION_2 = `CREATE TABLE written (sha256 TEXT PRIMARY KEY) WITHOUT ROWID;
   INSERT INTO written SELECT claim ->> '$.record.sha256' FROM claims UNION SELECT record ->> '$.sha256' FROM instances;
   CREATE TABLE released_studies (
     project TEXT NOT NULL, patient TEXT NOT NULL, study TEXT NOT NULL,
     PRIMARY KEY (project, patient, study)) WITHOUT ROWID;
   INSERT OR IGNORE INTO released_studies
     SELECT project, owner, pseudonym FROM mappings WHERE kind = 'study' AND owner NOT NULL;
   CREATE TABLE removals (
     id INTEGER PRIMARY KEY, release INTEGER NOT NULL, path TEXT, cause TEXT NOT NULL, record TEXT NOT NULL);
   CREATE TABLE former_holds (
     release INTEGER NOT NULL, origin TEXT NOT NULL, entry TEXT NOT NULL, position INTEGER NOT NULL,
     PRIMARY KEY (release, origin));
   CREATE TABLE mirror_files (
     id INTEGER PRIMARY KEY, release INTEGER NOT NULL, path TEXT, owner TEXT NOT NULL, origin TEXT NOT NULL,
     record TEXT NOT NULL, is_withdrawn INTEGER NOT NULL DEFAULT 0, UNIQUE (release, path));
   CREATE INDEX mirror_files_by_origin ON mirror_files (release, origin);
   CREATE INDEX mirror_files_by_owner ON mirror_files (release, owner);
   INSERT OR IGNORE INTO mirror_files (release, path, owner, origin, record)
     SELECT release, path, '', '', json_object(
       'patient', patient, 'study', '', 'series', '', 'instance', '', 'configuration', '', 'sha256', '', 'bytes', 0,
       'thumbnailFormats', json((
         SELECT json_group_array(DISTINCT config ->> '$.thumbnail.format') FROM sources
         WHERE sources.release = mirrored.release AND config ->> '$.thumbnails' = 'instance')))
     FROM mirrored;
   DROP TABLE mirrored;
   ALTER TABLE releases ADD COLUMN is_settled INTEGER NOT NULL DEFAULT 0;
   ALTER TABLE releases ADD COLUMN folder TEXT;
   ALTER TABLE releases ADD COLUMN has_origins INTEGER NOT NULL DEFAULT 1;
   UPDATE releases SET has_origins = 0;`;

const VERSION_3 = `CREATE TABLE decisions (
     id INTEGER PRIMARY KEY, project TEXT NOT NULL, key TEXT NOT NULL, decision TEXT NOT NULL);
   CREATE INDEX decisions_by_key ON decisions (project, key);`;

/** Version 1 knew only the patient of a mirrored file. Its input is the latest of theirs whose path ends so. */
function linkMirroredInputs(database: Migrating): void {
  const inputs = database.each<{ release: number; entry: string }>(
    `SELECT release, entry FROM inputs JOIN releases ON releases.id = release
     WHERE layout = 'mirror' AND status = 'released' ORDER BY inputs.rowid`,
  );
  const link = `UPDATE mirror_files SET owner = ?, origin = ?, record = json_patch(record, ?)
    WHERE release = ? AND path = ? AND record ->> '$.patient' = ?`;
  for (const { release, entry } of inputs) {
    const { id, configuration, outcome }: LedgerEntry = JSON.parse(entry);
    if (outcome.status !== 'released') continue;
    const { patient, instance } = outcome.pseudonyms;
    const known = JSON.stringify({ ...outcome.pseudonyms, configuration });
    const names = id.split(/!?\/|\\/);
    names.some((_, at) => database.run(link, id, instance, known, release, names.slice(at).join('/'), patient) > 0);
  }
}

/** Each entry takes the schema one version up. Released entries never change. */
export const MIGRATIONS: readonly ((database: Migrating) => void)[] = [
  (database) => database.exec(VERSION_1),
  (database) => {
    database.exec(VERSION_2);
    linkMirroredInputs(database);
  },
  (database) => database.exec(VERSION_3),
];
