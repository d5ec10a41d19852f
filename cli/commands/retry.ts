import { type Command, Option } from 'commander';
import { positiveInteger } from '../flags/flags.ts';
import { operation, reasonOption } from '../operations/operation.ts';

const CLOUD = ['stack', 'endpoint', 'local'];

export function defineRetry(program: Command): void {
  operation(program, 'retry', 'process held and failed inputs again, and the dead-letter queue')
    .addOption(new Option('--all', 'take released and skipped inputs too').conflicts('reason'))
    .addOption(reasonOption())
    .addOption(new Option('--output <dir>', 'only this output folder').conflicts(CLOUD))
    .addOption(new Option('--jobs <count>', 'worker threads').argParser(positiveInteger).conflicts(CLOUD))
    .addOption(new Option('--redo', 'as --all, and make again what is up to date').conflicts([...CLOUD, 'reason']))
    .addOption(new Option('--overwrite', 'replace files in the output that airlock did not write').conflicts(CLOUD))
    .option('--yes', 'accept a --config that may be looser than the one last used')
    .option('--json', 'print the summary as JSON, with counts and no paths')
    .action(async (flags) => (await import('../operations/retry.ts')).retry(flags));
}
