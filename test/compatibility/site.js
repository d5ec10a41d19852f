// The made-up site whose data is frozen in the folders v1, v2 and so on.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { loadConfig } from '../../shared/config/load-config.ts';
import { ctFile, UID_ROOT } from '../support/objects.js';

export const PROJECT = 'lung';
export const LISTED = { patientId: 'MRN4418206', subjectId: 'SUBJ-001', dateOffset: -100 };
export const UNLISTED = { patientId: 'MRN7730155', pseudonym: 'ANON20B3BD6298D289FCB781' };
export const WITHDRAWN = 'MRN5096342';

/** Each has a folder of fixtures, and every test runs on each. */
export const VERSIONS = readdirSync(import.meta.dirname).filter((name) => /^v\d+$/.test(name));

/** A slice of the patient's one series. */
export function sliceOf(PatientID, InstanceNumber, attributes) {
  const study = `${UID_ROOT}.${PatientID.slice(3)}`;
  const uids = {
    StudyInstanceUID: study,
    SeriesInstanceUID: `${study}.1`,
    SOPInstanceUID: `${study}.1.${InstanceNumber}`,
  };
  return ctFile({ PatientID, InstanceNumber, ...uids, Rows: 4, Columns: 4, ...attributes });
}

/** The files below a folder, by relative path. */
export const filesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name))
      .sort()
      .map((path) => [relative(folder, path), readFileSync(path)]),
  );

export function fixturesOf(version) {
  const path = (...parts) => join(import.meta.dirname, version, ...parts);
  const text = (name) => readFileSync(path(name), 'utf8');
  return {
    path,
    text,
    json: (name) => JSON.parse(text(name)),
    files: (folder) => filesIn(path(folder)),
    config: () => loadConfig(path('site/airlock.yaml')),
    /** What no settings, a rule file and a file of the remaining settings each amount to. */
    async settings() {
      const settings = {
        defaults: await loadConfig(),
        rules: await loadConfig(undefined, {}, [path('site/rules.yaml')]),
        others: await loadConfig(path('site/other-settings.json')),
      };
      return JSON.parse(JSON.stringify(settings).replaceAll(path(), '<root>'));
    },
  };
}

/**
 * What the ledger keeps to tell that a source is unchanged. No copy has the same change time, so a frozen ledger
 * has `<stamp PATH>` in its place, and `<root>` for the folder that it was made in.
 */
export function stampOf(path) {
  const { size, mtimeMs, ctimeMs } = statSync(path);
  return `${size}:${mtimeMs}:${ctimeMs}`;
}

/** The same JSON, as a later release would mark it. */
export const asNewer = (text) => String(text).replace(/"version": ?\d+/, '"version": 99');

/** The manifest of a patient's own series, not of the derived one, and its `path`. */
export const manifestOf = (files, patient) =>
  Object.entries(files)
    .filter(([path]) => path.endsWith('series.json'))
    .map(([path, bytes]) => ({ path, ...JSON.parse(bytes) }))
    .find(({ patientId, derivedFrom }) => patientId === patient && !derivedFrom);
