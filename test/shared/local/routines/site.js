// A site's real folders and state, and the things that people do with them.

import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { vi } from 'vitest';
import { parseConfig } from '../../../../shared/config/parse-config.ts';
import { Pseudonymizer } from '../../../../shared/deid/pseudonyms/pseudonymizer.ts';
import { SecretKey } from '../../../../shared/deid/pseudonyms/secret-key.ts';
import { Tag } from '../../../../shared/dicom/dictionary.ts';
import { readDicom } from '../../../../shared/dicom/read/read-dicom.ts';
import { Syntax } from '../../../../shared/dicom/transfer-syntax.ts';
import { localForgetStore } from '../../../../shared/local/operations/local-forget.ts';
import { localHeld, localStatus } from '../../../../shared/local/operations/local-status.ts';
import { FolderStore } from '../../../../shared/local/output/folder-store.ts';
import { dryRun } from '../../../../shared/local/run/dry-run.ts';
import { runFolder } from '../../../../shared/local/run/run-folder.ts';
import { Database } from '../../../../shared/local/state/database.ts';
import { SqliteMappings } from '../../../../shared/local/state/sqlite-mappings.ts';
import { sqlitePatientLedger } from '../../../../shared/local/state/sqlite-patient-ledger.ts';
import { sqliteStateLedger } from '../../../../shared/local/state/sqlite-state-ledger.ts';
import { StateFolder } from '../../../../shared/local/state/state-folder.ts';
import { originOf } from '../../../../shared/release/commit/claims.ts';
import { findPatient } from '../../../../shared/subjects/withdrawal/find-patient.ts';
import { forgetPatient, tracesOf } from '../../../../shared/subjects/withdrawal/forget.ts';
import { ctFile, KEY_TEXT, UID_ROOT } from '../../../support/objects.js';
import { FILTERED, INSTANCES, PATIENTS, patientOf, showsText } from './model.js';

const PROJECT = 'default';
const pseudonymizer = new Pseudonymizer(new SecretKey(KEY_TEXT), PROJECT);
const uidOf = (instance) => `${UID_ROOT}.3.${instance}`;
export const idsOf = (patient) => [`MRN44182${patient}6`, `MRN77301${patient}5`];
const ID_OF_PSEUDONYM = new Map(PATIENTS.flatMap(idsOf).map((id) => [pseudonymizer.patient(id, ''), id]));
const INSTANCE_OF_ORIGIN = new Map(INSTANCES.map((instance) => [pseudonymizer.uid(uidOf(instance)), instance]));

export function filesBelow(folder) {
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return new Map(paths.map((path) => [relative(folder, path), readFileSync(path)]));
}

export class Site {
  /** Each source folder's files: name -> instance. */
  sources = new Map([
    ['empty', new Map()],
    ['a', new Map()],
    ['b', new Map()],
  ]);
  patientIds = PATIENTS.map((patient) => idsOf(patient)[0]);
  outputName = 'out';
  /** The user's own files in the output: path -> bytes. */
  foreign = new Map();
  #clock = 1_700_000_000;

  constructor(root, layout) {
    this.root = root;
    this.layout = layout;
    for (const name of this.sources.keys()) mkdirSync(join(root, name), { recursive: true });
  }

  get output() {
    return join(this.root, this.outputName);
  }

  async put(source, name, instance) {
    const [patient, path] = [patientOf(instance), join(this.root, source, name)];
    const bytes = await ctFile({
      PatientID: this.patientIds[patient],
      StudyInstanceUID: `${UID_ROOT}.1.${patient}`,
      SeriesInstanceUID: `${UID_ROOT}.2.${patient}`,
      SOPInstanceUID: uidOf(instance),
      InstanceNumber: instance,
      BurnedInAnnotation: showsText(instance) ? 'YES' : undefined,
    });
    writeFileSync(path, bytes);
    // A test writes faster than a file system's clock ticks.
    utimesSync(path, ++this.#clock, this.#clock);
    this.sources.get(source).set(name, instance);
  }

  renameFile([source, name], [toSource, toName]) {
    const instance = this.sources.get(source).get(name);
    renameSync(join(this.root, source, name), join(this.root, toSource, toName));
    this.sources.get(source).delete(name);
    this.sources.get(toSource).set(toName, instance);
  }

  deleteFile([source, name]) {
    rmSync(join(this.root, source, name));
    this.sources.get(source).delete(name);
  }

  renameSource(source, name) {
    renameSync(join(this.root, source), join(this.root, name));
    this.sources.set(name, this.sources.get(source));
    this.sources.delete(source);
  }

  async correctId(patient) {
    this.patientIds[patient] = idsOf(patient).find((id) => id !== this.patientIds[patient]);
    for (const [source, files] of this.sources)
      for (const [name, instance] of files) if (patientOf(instance) === patient) await this.put(source, name, instance);
  }

  addForeign(path) {
    const bytes = Buffer.from(`A week of work on ${path}`);
    mkdirSync(dirname(join(this.output, path)), { recursive: true });
    writeFileSync(join(this.output, path), bytes);
    this.foreign.set(path, bytes);
  }

  /** Later runs go to the folder under its new name, or if it was shipped, to a new one under the old name. */
  moveOutput(name, isShipped) {
    renameSync(this.output, join(this.root, name));
    if (isShipped) this.foreign.clear();
    else this.outputName = name;
  }

  inputsOf(source) {
    return new Map(
      [...this.sources.get(source).values()].map((instance) => [instance, this.patientIds[patientOf(instance)]]),
    );
  }

  run(source, { look, allowsText, filters, thumbnails }, isDryRun = false) {
    const config = parseConfig({
      layout: this.layout === 'mirror' ? 'mirror' : 'uid',
      transferSyntax: look.syntax,
      options: look.keepsUids ? ['retain-uids'] : [],
      burnedIn: allowsText ? 'allow' : 'hold',
      ...(filters && { filters: [{ exclude: { InstanceNumber: String(FILTERED) } }] }),
      thumbnails,
    });
    const paths = { source: join(this.root, source), output: this.output, state: join(this.root, 'state') };
    const naming = this.layout === 'flat' ? 'flat' : undefined;
    return (isDryRun ? dryRun : runFolder)({ ...paths, config, naming, key: KEY_TEXT, jobs: 1 });
  }

  /** A run of which only the first `writes` changes to the state and the output take effect. Gives its summary if it had no more. */
  async killedRun(source, settings, writes) {
    let left = writes;
    const mortal = (owner, name) => {
      const original = owner[name];
      return vi.spyOn(owner, name).mockImplementation(function (...args) {
        if (left-- <= 0) throw new Error('killed');
        return original.apply(this, args);
      });
    };
    const spies = [
      mortal(Database.prototype, 'run'),
      mortal(FolderStore.prototype, 'commit'),
      mortal(FolderStore.prototype, 'remove'),
    ];
    try {
      return await this.run(source, settings);
    } catch (error) {
      if (error.message !== 'killed') throw error;
      return undefined;
    } finally {
      for (const spy of spies) spy.mockRestore();
    }
  }

  /** Gives the studies and the files that it names. */
  forget(value) {
    return this.#onState(async (database) => {
      const store = localForgetStore({
        patients: sqlitePatientLedger(database, PROJECT),
        mappings: new SqliteMappings(database, PROJECT),
      });
      const find = () => findPatient(store.mappings, pseudonymizer, { value, by: 'source' });
      const patient = await find();
      const { data } = await tracesOf(store, patient);
      await forgetPatient(store, patient, find);
      return data;
    });
  }

  report() {
    return this.#onState(async (database) => {
      const project = { name: PROJECT, ledger: sqliteStateLedger(database, PROJECT) };
      const held = (await localHeld(project)).map(({ entry }) => originOf(entry.outcome.pseudonyms));
      return { status: await localStatus(project), held: held.map((origin) => INSTANCE_OF_ORIGIN.get(origin)) };
    });
  }

  /** Every released instance file, as a reader of the output sees it. */
  async instances() {
    const found = [];
    for (const [path, bytes] of filesBelow(this.output)) {
      if (bytes.toString('latin1', 128, 132) !== 'DICM') continue;
      const { dataset, transferSyntax } = await readDicom(bytes);
      const [uid, instance] = [dataset.text(Tag.SOPInstanceUID), dataset.number(Tag.InstanceNumber)];
      found.push({
        path,
        uid,
        instance,
        study: dataset.text(Tag.StudyInstanceUID),
        patientId: ID_OF_PSEUDONYM.get(dataset.text(Tag.PatientID)),
        look: { syntax: transferSyntax === Syntax.explicit ? 'explicit' : 'rle', keepsUids: uid === uidOf(instance) },
        sha256: createHash('sha256').update(bytes).digest('hex'),
      });
    }
    return found;
  }

  async #onState(work) {
    const state = new StateFolder(join(this.root, 'state'), { key: KEY_TEXT });
    try {
      return await work(state.database);
    } finally {
      state.close();
    }
  }
}
