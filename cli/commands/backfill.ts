import { ConfigError } from '../../shared/errors/config-error.ts';
import { counted, print } from '../terminal/terminal.ts';
import { onStack, type ProjectFlags } from '../operations/project.ts';

export function backfill(prefix: string | undefined, flags: ProjectFlags): Promise<void> {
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
