import type { StackProject } from '../../shared/aws/deployment/stack-project.ts';
import type { Database } from '../../shared/local/state/database.ts';
import { existingDatabase } from '../../shared/local/state/existing-state.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { loadConfig } from '../../shared/config/load-config.ts';
import { type CloudFlags, wantsCloud, withDeployment } from '../flags/cloud.ts';
import type { ConfigFlags } from '../flags/flags.ts';
import { warn } from '../terminal/terminal.ts';

export type ProjectFlags = ConfigFlags & CloudFlags & { readonly json?: boolean };

export function warnOfConfigOnStack({ config }: ProjectFlags): void {
  if (config) warn('on a stack, --config only names the project. The deployed configuration applies.');
}

const namedProject = async ({ config, project }: ProjectFlags) =>
  (project ?? config) === undefined ? undefined : (await loadConfig(config, { project })).project;

export async function onStack<Result>(flags: ProjectFlags, work: (project: StackProject) => Promise<Result>) {
  if (!wantsCloud(flags)) throw new ConfigError('This command works on a stack. Give --stack, --endpoint or --local.');
  const name = await namedProject(flags);
  return withDeployment(flags, async (deployment) => {
    const { StackProject } = await import('../../shared/aws/deployment/stack-project.ts');
    return work(new StackProject(deployment, name));
  });
}

/** Lends the state's database, with the project that is named or else its only one. It creates nothing. */
export async function onState<Result>(flags: ProjectFlags, work: (database: Database, project: string) => Result) {
  const named = await namedProject(flags);
  const database = existingDatabase(flags.state);
  if (!database) throw new ConfigError(`${flags.state} holds no state. Give --state, --stack or --local.`);
  try {
    const sql =
      'SELECT project FROM releases UNION SELECT project FROM subject_lists UNION SELECT project FROM mappings';
    const projects = database.all<{ project: string }>(sql).map(({ project }) => project);
    const project = named ?? (projects.length === 1 ? projects[0] : undefined);
    if (project === undefined || !projects.includes(project))
      throw new ConfigError(`Give --project one of the state's projects: ${projects.join(', ') || 'it has none yet'}.`);
    return work(database, project);
  } finally {
    database.close();
  }
}
