import type { Command } from 'commander';
import { configFrom } from '../flags/config-from-flags.ts';
import { type RuleFlags, withRuleFlags } from '../flags/flags.ts';

interface ExportFlags extends RuleFlags {
  readonly config?: string;
  readonly profile?: boolean;
}

export function defineRules(program: Command): void {
  const rules = program.command('rules').description('print the effective rules, or their JSON Schema');
  const exporting = rules
    .command('export')
    .description('print the effective rules and settings, as YAML that --rules and --config read')
    .option('--config <file>', 'configuration, in YAML or JSON; flags override it')
    .option('--project <name>', "the project, which PROJECTNAME stands for in mmiv's rows");
  withRuleFlags(exporting).option('--profile', 'also list, as comments, what the profile does').action(printRules);
  rules.command('schema').description("print the configuration's JSON Schema").action(printSchema);
}

async function printRules(flags: ExportFlags): Promise<void> {
  const config = await configFrom(flags);
  const { exportRules, profileComments } = await import('../../shared/config/export-rules.ts');
  process.stdout.write(exportRules(config) + (flags.profile ? `\n${profileComments(config)}` : ''));
}

async function printSchema(): Promise<void> {
  const { configJsonSchema } = await import('../../shared/config/schema/config-schema.ts');
  process.stdout.write(configJsonSchema());
}
