import { type Command, Help, type Option } from 'commander';
import { createProgram } from '../../cli/program.ts';
import type { Declarations } from './declarations.ts';
import { code, codeList, described, page, table } from './markdown.ts';

/** A flag that means the same in this many commands is described once. */
const SHARED_FROM = 8;

const help = new Help();
const leavesOf = (command: Command): Command[] =>
  command.commands.length > 0 ? command.commands.flatMap(leavesOf) : [command];
const nameOf = (command: Command): string => `${command.parent ? `${nameOf(command.parent)} ` : ''}${command.name()}`;
const isSame = (a: Option, b: Option) => a.flags === b.flags && help.optionDescription(a) === help.optionDescription(b);

function flagRow(option: Option): string[] {
  // The help adds defaults and choices, which are no description.
  described(option.flags, option.description);
  return [code(option.flags), described(option.flags, help.optionDescription(option))];
}

function section(command: Command, shared: readonly Option[]): string[] {
  const name = nameOf(command);
  const isShared = (option: Option) => shared.some((other) => isSame(option, other));
  const inherited = command.options.filter(isShared).map(({ long }) => long);
  const rows = [
    ...command.registeredArguments
      .filter(({ description }) => description)
      .map((argument) => [code(argument.name()), described(`${name} ${argument.name()}`, argument.description)]),
    ...command.options.filter((option) => !isShared(option)).map(flagRow),
  ];
  return [
    `## ${name}`,
    `${code(`${name} ${command.usage()}`)}: ${described(name, command.description())}.`,
    ...(rows.length > 0 ? [table(['Argument or flag', 'Meaning'], rows)] : []),
    ...(inherited.length > 0 ? [`[Shared flags](#shared-flags): ${codeList(inherited)}.`] : []),
  ];
}

export function commandsPage(declarations: Declarations): string {
  const commands = leavesOf(createProgram());
  const options = commands.flatMap((command) => command.options);
  const shared = options.filter((option) => {
    const alike = options.filter((other) => isSame(option, other));
    return alike[0] === option && alike.length >= SHARED_FROM;
  });
  const statuses = declarations.value('cli/exit-status.ts', 'EXIT').members();
  return page('Commands', 'the commands in cli', [
    commands
      .map((command) => `[${nameOf(command).replace('airlock ', '')}](#${nameOf(command).replaceAll(' ', '-')})`)
      .join(' · '),
    '## Exit status',
    table(
      ['Status', 'Meaning'],
      statuses.map(({ name, type, comment }) => [type, described(name, comment)]),
    ),
    '## Shared flags',
    table(['Flag', 'Meaning'], shared.map(flagRow)),
    ...commands.flatMap((command) => section(command, shared)),
  ]);
}
