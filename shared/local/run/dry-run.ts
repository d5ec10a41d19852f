import { SecretKey } from '../../deid/pseudonyms/secret-key.ts';
import { textModelOf } from '../../redaction/text-detector/text-model.ts';
import { identityOf } from '../output/follow-moved-output.ts';
import { PretendedFolder } from '../output/pretended-folder.ts';
import { copyOfDatabase } from '../state/existing-state.ts';
import { existingKeyText, keyOfState } from '../state/state-folder.ts';
import { assembleAndRun } from './assemble-run.ts';
import { checkRun, type RunOptions } from './run-folder.ts';
import type { RunSummary } from './run-summary.ts';

/** What a run would do to the real state and output. Every object is really processed; nothing is written. */
export async function dryRun(options: RunOptions): Promise<RunSummary> {
  const paths = checkRun(options);
  await textModelOf(options.config)?.detector();
  const database = copyOfDatabase(paths.state);
  try {
    const keyText = keyOfState(database, existingKeyText(paths.state, options.key), () => SecretKey.generateText());
    const state = { database, keyText, key: new SecretKey(keyText) };
    return await assembleAndRun(options, paths, {
      state,
      folder: new PretendedFolder(paths.output),
      staging: undefined,
      found: identityOf(paths.output),
    });
  } finally {
    database.close();
  }
}
