import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../../errors/config-error.ts';
import { MachineFault } from '../../errors/machine-fault.ts';
import type { ReleaseView } from '../../release/release-view.ts';
import { kindAt } from '../paths/path-checks.ts';
import { isWithin, realPath, systemPath } from '../paths/paths.ts';
import { entriesOfOutput, projectsOfOutput, withStateMappings, withStateProject } from '../project/open-state.ts';
import { withFile } from '../source/file-source.ts';
import { walk } from '../source/walk.ts';

/** An output folder, with the outcomes of its inputs where `state` knows it. */
export function folderView(
  output: string,
  state: string,
  named?: string,
): ReleaseView & { readonly project: string | undefined } {
  const root = realPath(output);
  if (kindAt(root, output) !== 'folder') throw new ConfigError(`${output} is not a folder.`);
  const entries = entriesOfOutput(state, root, named);
  const projects = projectsOfOutput(state, root);
  const project = named ?? (projects.length === 1 ? projects[0] : undefined);
  return {
    atOnce: 1,
    async *paths() {
      for (const entry of walk(root)) yield entry.id.slice(root.length + 1);
    },
    async read(path, use) {
      const named = systemPath(join(root, path));
      if (!existsSync(named)) return undefined;
      const real = realPath(join(root, path));
      if (!isWithin(real, root) || !statSync(named).isFile()) throw new MachineFault('it is not a file of the release');
      return withFile(real, use, { isPartial: true });
    },
    entries,
    project,
    async subjectIds() {
      const ids: string[] = [];
      if (!entries) return ids;
      await withStateMappings(
        state,
        await withStateProject(state, project, ({ name }) => name),
        'read',
        async (mappings) => {
          for (const { subjectId } of (await mappings.subjectList()).subjects) ids.push(subjectId);
        },
      );
      return ids;
    },
  };
}
