import { Pseudonymizer } from '../../shared/deid/pseudonyms/pseudonymizer.ts';
import { localDoor } from '../../shared/local/operations/local-door.ts';
import { StateFolder } from '../../shared/local/state/state-folder.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { findPatient, type Patient, type PatientQuery } from '../../shared/subjects/withdrawal/find-patient.ts';
import { type Door, forgetPatient, type Traces, tracesOf } from '../../shared/subjects/withdrawal/forget.ts';
import { wantsCloud } from '../flags/cloud.ts';
import { EXIT } from '../exit-status.ts';
import { counted, print, printable, warn } from '../terminal/terminal.ts';
import { confirm } from './confirm.ts';
import { onStack, onState, type ProjectFlags } from './project.ts';

type ForgetFlags = ProjectFlags &
  Omit<PatientQuery, 'value'> & {
    unknown?: boolean;
    yes?: boolean;
    dryRun?: boolean;
    overwrite?: boolean;
    timeout: number;
  };

export async function forget(value: string, flags: ForgetFlags): Promise<void> {
  const query = { ...flags, value };
  if (wantsCloud(flags)) {
    return onStack(flags, async (project) => {
      const { stackDoor, stackKey } = await import('../../shared/aws/operations/stack-door.ts');
      const pseudonymizer = new Pseudonymizer(await stackKey(project), project.name);
      await forgetAt(
        stackDoor(project, flags.timeout, { overwrite: flags.overwrite }),
        pseudonymizer,
        project.name,
        query,
      );
    });
  }
  const project = await onState(flags, (_, name) => name);
  const state = new StateFolder(flags.state, { exclusive: true });
  try {
    await forgetAt(localDoor(state.database, project, flags), new Pseudonymizer(state.key, project), project, query);
    // The log still holds the pages as they were.
    state.database.get('PRAGMA wal_checkpoint(TRUNCATE)');
  } finally {
    state.close();
  }
}

async function forgetAt(door: Door, pseudonymizer: Pseudonymizer, project: string, flags: ForgetFlags & PatientQuery) {
  const find = () => findPatient(door.mappings, pseudonymizer, flags);
  const patient = await find();
  const traces = await tracesOf(door, patient);
  const { inputs, studies, places, left = [] } = traces.holdings;
  const isKnown = patient.rows.length + patient.subjects.length + inputs + studies.length > 0;
  if (!isKnown && !flags.unknown && !(await door.isWithdrawn(patient.marks))) {
    throw new ConfigError([
      `The project "${project}" has no trace of "${flags.value}". Check the ID, and give --issuer if it has one.`,
      'To hold whatever comes under this source ID, add --unknown.',
    ]);
  }
  print(
    ...describe(project, patient, traces).map(printable),
    'Sources are never deleted, nor are copies that others have taken.',
  );
  for (const { name } of places.filter(({ isMissing }) => isMissing))
    warn(`${name} is gone. If it was moved or unmounted, put it back first, or remove the files yourself.`);
  for (const { name, movedAway, isMissing } of places)
    if (movedAway && !isMissing)
      warn(`${counted(movedAway, 'instance')} released into ${name} can no longer be found there. Recall any copy.`);
  if (left.length > 0) {
    print(
      `To be left, as airlock did not write ${left.length === 1 ? 'it' : 'them'}: ${counted(left.length, 'file')}`,
      ...left.map((path) => printable(`  ${path}`)),
      '  They may be about the patient. Remove them yourself, or add --overwrite to remove them with the rest.',
    );
  }
  if (flags.dryRun) return print('This was a dry run: nothing was changed.');
  await confirm('This cannot be undone.', flags.yes);
  if (await forgetPatient(door, patient, find))
    return print('The patient is forgotten. Later inputs are held as withdrawn-patient.');
  warn(
    "the releases are removed, but one of the patient's studies is still open. See airlock status, and repeat this.",
  );
  process.exitCode = EXIT.failed;
}

function describe(
  project: string,
  { rows, subjects, pseudonyms }: Patient,
  { holdings, rows: others }: Traces,
): string[] {
  const names = [
    ...rows.map(({ source, qualifier, pseudonym }) => [source, qualifier, pseudonym]),
    ...subjects.map(({ patientId, issuer, subjectId }) => [patientId, issuer, subjectId]),
  ].map(([source, qualifier, pseudonym]) => `${source}${qualifier && ` (${qualifier})`} -> ${pseudonym}`);
  return [
    `Patient: ${[...new Set(names.length > 0 ? names : pseudonyms)].join(', ')}`,
    `To remove from the project "${project}":`,
    `  ${counted(holdings.studies.length, 'study', 'studies')}`,
    ...holdings.studies.map((study) => `    ${study}`),
    ...holdings.places.map(({ name, files }) => `  ${counted(files, 'file')} in ${name}`),
    `  ${counted(rows.length + others.length, 'mapping')}, and ${counted(subjects.length, 'row')} of the subject list`,
    `  the paths of ${counted(holdings.inputs, 'input')} in the ledger`,
  ];
}
