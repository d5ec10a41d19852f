import type { Decision } from '../../decisions/decision.ts';
import { SecretKey } from '../../deid/pseudonyms/secret-key.ts';
import type { ListedSubject } from '../../subjects/lists/subject-list.ts';
import { resolveSubjects } from '../../subjects/lists/subject-offsets.ts';
import { existingStateFile } from '../state/existing-state.ts';
import { sqliteDecisions } from '../state/sqlite-decisions.ts';
import { SqliteMappings } from '../state/sqlite-mappings.ts';
import { withdrawnMarks } from '../state/sqlite-withdrawals.ts';
import { DEFAULT_STATE, existingKeyText, StateFolder } from '../state/state-folder.ts';

interface StateView {
  /** The real key, or a throwaway one where there is none yet. */
  readonly keyText: string;
  readonly hasKey: boolean;
  readonly subjects: readonly ListedSubject[];
  /** The tombstones of the patients who have withdrawn. */
  readonly marks: readonly string[];
  readonly decisions: readonly Decision[];
}

/** What a preview needs from a state folder, which it neither creates nor changes. */
export async function viewState(project: string, folder = DEFAULT_STATE): Promise<StateView> {
  if (!existingStateFile(folder)) {
    const keyText = existingKeyText(folder);
    if (keyText !== undefined) new SecretKey(keyText);
    return {
      keyText: keyText ?? SecretKey.generateText(),
      hasKey: keyText !== undefined,
      subjects: [],
      marks: [],
      decisions: [],
    };
  }
  const state = new StateFolder(folder);
  try {
    const mappings = new SqliteMappings(state.database, project);
    const { subjects } = await resolveSubjects(mappings, (await mappings.subjectList()).subjects);
    const decisions = await sqliteDecisions(state.database, project).all();
    return {
      keyText: state.keyText,
      hasKey: true,
      subjects,
      decisions,
      marks: withdrawnMarks(state.database, project),
    };
  } finally {
    state.close();
  }
}
