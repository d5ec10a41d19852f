import { type Command, Option } from 'commander';
import type { StackProject } from '../../shared/aws/deployment/stack-project.ts';
import type { PathCuration } from '../../shared/decisions/open-curation.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import type { MappingAccess, StateProject } from '../../shared/local/project/open-state.ts';
import { HOLD_REASONS } from '../../shared/outcomes/outcome.ts';
import type { MappingStore } from '../../shared/subjects/mappings/mapping-store.ts';
import { warn } from '../terminal/terminal.ts';
import { type CloudFlags, wantsCloud, withCloudFlags, withDeployment } from './cloud.ts';
import { type ConfigFlags, withConfigFlags } from './flags.ts';

export type ProjectFlags = ConfigFlags & CloudFlags & { readonly json?: boolean };

/** Defines a command that works on one project, of the state folder or of a stack. */
export const projectCommand = (program: Command, usage: string, description: string): Command =>
  withCloudFlags(withConfigFlags(program.command(usage).description(description)));

export const reasonOption = (): Option =>
  new Option('--reason <name>', 'only inputs held for this reason').choices(Object.keys(HOLD_REASONS));

export function warnOfConfigOnStack({ config }: ProjectFlags): void {
  if (config) warn('on a stack, --config only names the project. The deployed configuration applies.');
}

async function configuredProject({ config, project }: ProjectFlags): Promise<string> {
  const { loadConfig } = await import('../../shared/config/load-config.ts');
  return (await loadConfig(config, { project })).project;
}

/** Undefined where the flags name none, so that the only project of the state or stack is meant. */
const namedProject = async (flags: ProjectFlags) =>
  (flags.project ?? flags.config) === undefined ? undefined : configuredProject(flags);

/** Calls `work` with the project of the stack that the flags name. */
export async function onStack<Result>(flags: ProjectFlags, work: (project: StackProject) => Promise<Result>) {
  if (!wantsCloud(flags)) throw new ConfigError('This command works on a stack. Give --stack, --endpoint or --local.');
  const name = await namedProject(flags);
  return withDeployment(flags, async (deployment) => {
    const { StackProject } = await import('../../shared/aws/deployment/stack-project.ts');
    return work(new StackProject(deployment, name));
  });
}

/** Calls `work` with the project of the state folder that the flags name. */
export async function onState<Result>(flags: ProjectFlags, work: (project: StateProject) => Result | Promise<Result>) {
  const name = await namedProject(flags);
  const { withStateProject } = await import('../../shared/local/project/open-state.ts');
  return withStateProject(flags.state, name, work);
}

/** Calls `work` with the decisions of the project that the flags name, in the state folder or on a stack. */
export async function onCuration<Result>(flags: ProjectFlags, work: (curation: PathCuration) => Promise<Result>) {
  if (wantsCloud(flags)) {
    return onStack(flags, async (project) =>
      work((await import('../../shared/aws/operations/stack-curation.ts')).stackCuration(project)),
    );
  }
  const { folderCuration } = await import('../../shared/local/operations/folder-curation.ts');
  return work(folderCuration(flags.state, await namedProject(flags)));
}

/** Opens one project's mapping table, in the state folder or on the stack that the flags name. */
export async function withMappingStore(
  flags: ProjectFlags,
  access: MappingAccess,
  work: (store: MappingStore, project: string) => Promise<void>,
): Promise<void> {
  if (wantsCloud(flags)) return onStack(flags, (project) => work(project.openMappings(), project.name));
  const project = await configuredProject(flags);
  const { withStateMappings } = await import('../../shared/local/project/open-state.ts');
  return withStateMappings(flags.state, project, access, (store) => work(store, project));
}
