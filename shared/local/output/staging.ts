import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '../../errors/machine-fault.ts';

const HIDDEN = '.airlock-staging';

/**
 * An empty folder from which files can be renamed into `output`. It is in the state folder where
 * that is on the same volume, so that even a killed run leaves no partial file in the output.
 */
export function prepareStaging(state: string, output: string): string {
  const [inState, inOutput] = [join(state, 'staging'), join(output, HIDDEN)];
  for (const folder of [inState, inOutput]) rmSync(folder, { recursive: true, force: true });
  mkdirSync(output, { recursive: true });
  mkdirSync(inState);
  try {
    writeFileSync(join(inState, 'probe'), '');
    renameSync(join(inState, 'probe'), inOutput);
    rmSync(inOutput);
    return inState;
  } catch (error) {
    rmSync(inState, { recursive: true });
    if (errorCode(error) !== 'EXDEV') throw error;
    mkdirSync(inOutput);
    return inOutput;
  }
}
