import type { Command } from 'commander';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { onStack, type ProjectFlags, projectCommand } from '../flags/project.ts';
import { counted, print } from '../terminal/terminal.ts';

export function defineBackfill(program: Command): void {
  projectCommand(
    program,
    'backfill [prefix]',
    "process objects that are already in the inbox, below the project's prefix",
  ).action(backfill);
}

function backfill(prefix: string | undefined, flags: ProjectFlags): Promise<void> {
  return onStack(flags, async (project) => {
    const requeue = await import('../../shared/aws/operations/requeue.ts');
    const count = await requeue.backfill(project, prefix ?? '');
    if (count === 0)
      throw new ConfigError(`The inbox has no object of the project under "${project.prefix}${prefix ?? ''}".`);
    print(
      `Queued ${counted(count, 'object')}. Those with an outcome under the deployed configuration stay as they are.`,
    );
  });
}
