import type { Mapping } from '../../deid/pseudonyms/mapping.ts';
import type { Ledger, MappingStore } from '../../release/ports.ts';
import { differingRows } from '../lists/subject-list.ts';
import type { Patient } from './find-patient.ts';

/** An output folder or a bucket, and the files or object versions in it that go. */
export interface Place {
  readonly name: string;
  readonly files: number;
  readonly isMissing?: boolean;
  /** How many instances were released there, and have been taken away since. */
  readonly movedAway?: number;
}

/** What a door holds of one patient, besides mappings. */
export interface Holdings {
  readonly places: readonly Place[];
  /** What lies among the patient's releases and stays, as the product did not write it. */
  readonly left?: readonly string[];
  readonly studies: readonly string[];
  readonly inputs: number;
  /** The new UIDs of their studies, series and instances. */
  readonly uids: ReadonlySet<string>;
  removeReleases(): Promise<void>;
  removeLedger(): Promise<void>;
}

export interface Door extends Pick<Ledger, 'isWithdrawn' | 'markWithdrawn'> {
  readonly mappings: MappingStore;
  holdingsOf(pseudonyms: ReadonlySet<string>): Promise<Holdings>;
  /** Waits for work that began before the tombstone. False where some is still going on at the time limit. */
  quiesce(pseudonyms: ReadonlySet<string>): Promise<boolean>;
}

export interface Traces {
  readonly holdings: Holdings;
  /** Of studies, series and instances. */
  readonly rows: readonly Mapping[];
}

export async function tracesOf(door: Door, { pseudonyms }: Patient): Promise<Traces> {
  const holdings = await door.holdingsOf(pseudonyms);
  const rows: Mapping[] = [];
  for await (const { owner, ...row } of door.mappings.ownedRows()) {
    // An imported row has no owner.
    if (row.kind !== 'patient' && (owner ? pseudonyms.has(owner) : holdings.uids.has(row.pseudonym))) rows.push(row);
  }
  return { holdings, rows };
}

/**
 * The tombstone comes first, and whatever leads to something else goes after it, so that a repeat finishes what a
 * crash left. False where work on the patient had not ended: the releases are removed, but it must be repeated.
 */
export async function forgetPatient(door: Door, patient: Patient, findAgain: () => Promise<Patient>): Promise<boolean> {
  await door.markWithdrawn(patient.marks);
  const isQuiet = await door.quiesce(patient.pseudonyms);
  // Work that was under way may have added rows.
  const latest = await findAgain();
  if (latest.marks.some((mark) => !patient.marks.includes(mark))) {
    const marks = [...new Set([...patient.marks, ...latest.marks])];
    const pseudonyms = new Set([...patient.pseudonyms, ...latest.pseudonyms]);
    return forgetPatient(door, { ...latest, marks, pseudonyms }, findAgain);
  }
  const { holdings, rows } = await tracesOf(door, patient);
  await holdings.removeReleases();
  if (!isQuiet) return false;
  await door.mappings.remove(rows);
  await holdings.removeLedger();
  await door.mappings.remove(latest.rows);
  for (let isDone = latest.subjects.length === 0; !isDone; ) {
    const { subjects, revision } = await door.mappings.subjectList();
    isDone = await door.mappings.replaceSubjects(differingRows(subjects, latest.subjects), revision);
  }
  return true;
}
