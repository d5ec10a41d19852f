import { type Command, InvalidArgumentError } from 'commander';
import { PRESETS, PROFILE_OPTIONS } from '../../shared/deid/profile/options.ts';

export interface ConfigFlags {
  readonly config?: string;
  readonly project?: string;
  readonly state: string;
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

const withStateFlag = (command: Command): Command =>
  command.option('--state <dir>', 'private folder for the key, mappings and ledger', '.airlock');

/** The flags that say which configuration, project and state a command works on. */
export const withConfigFlags = (command: Command): Command =>
  withStateFlag(
    command
      .option('--config <file>', 'configuration, in YAML or JSON; flags override it')
      .option('--project <name>', 'projects share no pseudonym (default: "default")'),
  );

export interface RuleFlags {
  readonly ignoreIssuer?: boolean;
  readonly preset?: string;
  readonly option?: readonly string[];
  readonly rules?: readonly string[];
}

export const repeatable = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

function assignment(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const [, name, value = ''] = /^([^=.]+\.[^=]+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('It must read step.parameter=value.');
  return { ...earlier, [name]: value };
}

export const withSetFlag = (command: Command): Command =>
  command.option('--set <step.parameter=value>', "repeatable: overrides a parameter of the pipeline's", assignment);

/** The flags that say what is kept, changed and removed. */
export const withRuleFlags = (command: Command): Command =>
  command
    .option('--preset <name>', `${PRESETS.join(', ')} (default: "basic")`)
    .option('--option <name>', `repeatable: ${PROFILE_OPTIONS.join(', ')}`, repeatable)
    .option('--ignore-issuer', 'take one Patient ID for one patient, whatever its issuer')
    .option('--rules <file>', "repeatable: rules in this product's format, dicom-anonymizer's or mmiv's", repeatable);

export interface GuardFlags {
  readonly overwrite?: boolean;
  readonly yes?: boolean;
}

export const withOverwriteFlag = (command: Command): Command =>
  command.option('--overwrite', 'replace files in the output that airlock did not write');

/** The flags that override the checks on an output folder that already has files. */
export const withGuardFlags = (command: Command): Command =>
  withOverwriteFlag(command).option('--yes', 'do not ask at a terminal after a warning about the output');

/** This product's own flags on the commands that imitate other tools. */
export const withCompatibilityFlags = (command: Command): Command =>
  withGuardFlags(withStateFlag(command))
    .option('--burned-in <action>', 'as for run: what becomes of images that may show text (default: "hold")')
    .option('--json', 'print the summary as JSON, with counts and no paths');
