import type { Config } from '../../config/schema/config-schema.ts';
import { lookupAmong, rulingsFrom } from '../../decisions/rulings.ts';
import { SecretKey } from '../../deid/pseudonyms/secret-key.ts';
import { Engine } from '../../engine/engine.ts';
import { type Explanation, explain } from '../../engine/explain.ts';
import { lookupIn } from '../../subjects/lists/subject-list.ts';
import { requireFile } from '../paths/path-checks.ts';
import { viewState } from '../project/state-view.ts';
import { withFile } from '../source/file-source.ts';

export async function explainLocally(
  file: string,
  config: Config,
  state?: string,
): Promise<Explanation & { hasKey: boolean }> {
  requireFile(file);
  const { keyText, hasKey, subjects, marks, decisions } = await viewState(config.project, state);
  const engine = new Engine(config, new SecretKey(keyText), {
    subjects: lookupIn(subjects, config.ignoreIssuer),
    rulings: rulingsFrom(lookupAmong(decisions)),
    isForLedger: true,
  });
  const isWithdrawn = async (own: readonly string[]) => own.some((mark) => marks.includes(mark));
  return { ...(await withFile(file, (source) => explain(engine, source, { isWithdrawn }))), hasKey };
}
