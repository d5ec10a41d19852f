import type { Command } from 'commander';
import type { AttributeFate } from '../../shared/engine/explain.ts';
import { configFrom } from '../flags/config-from-flags.ts';
import { type ConfigFlags, type RuleFlags, withConfigFlags, withRuleFlags } from '../flags/flags.ts';
import { print, printable } from '../terminal/terminal.ts';

interface ExplainFlags extends ConfigFlags, RuleFlags {
  readonly changes?: boolean;
}

const LONGEST_VALUE = 48;
const NAME_WIDTH = 46;

export function defineExplain(program: Command): void {
  const command = program
    .command('explain')
    .description("show each attribute's fate and the rule behind it, writing nothing")
    .argument('<file>', 'a DICOM file');
  withRuleFlags(withConfigFlags(command))
    .option('--burned-in <action>', 'as for run')
    .option('--text-model <file>', 'as for run')
    .option('--blank-all-text', 'as for run')
    .option('--changes', 'leave out the attributes that are kept')
    .action(explainFile);
}

const quoted = (value = '') => `"${value.length > LONGEST_VALUE ? `${value.slice(0, LONGEST_VALUE)}...` : value}"`;

function lineOf({ depth, tag, name, vr, fate, reason, before, after }: AttributeFate): string {
  const values = fate === 'changed' ? `${quoted(before)} -> ${quoted(after)}` : quoted(before ?? after);
  const attribute = `${'> '.repeat(depth)}${tag} ${name}`.padEnd(NAME_WIDTH);
  return printable(`${attribute} ${vr} ${fate.padEnd(7)} ${values}  [${reason}]`);
}

async function explainFile(file: string, flags: ExplainFlags): Promise<void> {
  const config = await configFrom(flags);
  const { explainLocally } = await import('../../shared/local/operations/explain-locally.ts');
  const { refusal, attributes, hasKey } = await explainLocally(file, config, flags.state);
  const detail = refusal?.status === 'held' ? `: ${refusal.detail}` : '';
  print(
    ...attributes.filter(({ fate }) => !flags.changes || fate !== 'kept').map(lineOf),
    '',
    refusal ? `It would be ${refusal.status} (${refusal.reason})${detail}` : 'It would be released.',
    ...(hasKey ? [] : ['There is no key yet, so the pseudonyms and date offsets shown are examples.']),
  );
}
