import { curationOf, type PathCuration } from '../../decisions/open-curation.ts';
import { inputsAtPaths, withDecidingPorts, withJudgedInputs } from '../project/open-curation.ts';
import { judgedSourceReader } from '../source/judged-source.ts';

/** The decisions of a state folder's project, or of its only one. The state is open only during a call. */
export function folderCuration(folder: string, project?: string): PathCuration {
  const state = { folder, project, read: judgedSourceReader() };
  return curationOf({
    reading: (work) => withJudgedInputs(state, work),
    deciding: (work) => withDecidingPorts(state, work),
    inputsAt: (paths) => inputsAtPaths(state, paths),
  });
}
