import type { ForgetStore, PatientData } from '../../subjects/withdrawal/forget.ts';
import type { StatePatientLedger } from '../ports.ts';
import type { LockedProject } from '../project/open-state.ts';
import { patientFiles } from './patient-files.ts';

/** Covers all outputs of the project. With `overwrite`, files that the product did not write go too. */
export function localForgetStore(
  { patients, mappings }: Pick<LockedProject, 'patients' | 'mappings'>,
  { overwrite = false } = {},
): ForgetStore {
  return {
    markWithdrawn: (marks) => patients.markWithdrawn(marks),
    isWithdrawn: (marks) => patients.isWithdrawn(marks),
    mappings,
    // The state is locked, so no run is under way.
    waitForWork: async () => true,
    dataOf: (pseudonyms) => dataOf(patients, pseudonyms, overwrite),
  };
}

async function dataOf(
  patients: StatePatientLedger,
  pseudonyms: ReadonlySet<string>,
  overwrite: boolean,
): Promise<PatientData> {
  const records = patients.recordsOf(pseudonyms);
  const folders: Awaited<ReturnType<typeof patientFiles>>[] = [];
  for (const output of records.outputs) folders.push(await patientFiles(output, patients.written, overwrite));
  const outcomes = records.outputs.flatMap(({ entries }) => entries.map(({ outcome }) => outcome));
  const released = [
    ...outcomes.flatMap((outcome) => (outcome.status === 'released' ? outcome.pseudonyms : [])),
    ...folders.flatMap((folder) => folder.records),
  ];
  const known = [...outcomes.flatMap((outcome) => outcome.pseudonyms ?? []), ...released];
  return {
    locations: folders.map(({ location }) => location).filter(({ files, movedAway }) => files + movedAway > 0),
    left: folders.flatMap(({ left }) => left),
    studies: [...new Set([...records.releasedStudies, ...known.map(({ study }) => study)])].filter(Boolean),
    inputs: outcomes.length,
    uids: new Set(released.flatMap(({ study, series, instance }) => [study, series, instance])),
    async removeReleases() {
      for (const folder of folders) folder.remove();
    },
    removeLedger: async () => records.remove(),
  };
}
