import { type Command, Option } from 'commander';
import { HOLD_REASONS } from '../../shared/outcomes/outcome.ts';
import { withCloudFlags } from '../flags/cloud.ts';
import { withConfigFlags } from '../flags/flags.ts';

/** Defines a command that works on one project, of the state folder or of a stack. */
export const operation = (program: Command, usage: string, description: string): Command =>
  withCloudFlags(withConfigFlags(program.command(usage).description(description)));

export const reasonOption = (): Option =>
  new Option('--reason <name>', 'only inputs held for this reason').choices(Object.keys(HOLD_REASONS));
