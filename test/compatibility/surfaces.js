import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProgram } from '../../cli/program.ts';
import { routesOf } from '../../review/server/routes.ts';
import { REIDENTIFICATION_API } from '../../shared/aws/reidentification/request.ts';
import { declaredNames } from './declared-names.js';

const choicesOf = (name, { argChoices = [] }) => argChoices.map((choice) => `${name} = ${choice}`);

/** An argument's name is only help text, so its place stands for it. */
function commandLines(command, name = command.name()) {
  const placeholder = ({ required, variadic }, word) => {
    const inner = variadic ? `${word}...` : word;
    return required ? `<${inner}>` : `[${inner}]`;
  };
  const positional = command.registeredArguments.flatMap((argument, index) => {
    const label = `${name} ${placeholder(argument, `argument ${index + 1}`)}`;
    return [label, ...choicesOf(label, argument)];
  });
  const flags = command.options.flatMap((option) => {
    const value = option.required || option.optional ? ` ${placeholder(option, 'value')}` : '';
    const labels = [option.long, option.short].filter(Boolean).map((flag) => `${name} ${flag}`);
    return [...labels.map((label) => label + value), ...choicesOf(labels[0], option)];
  });
  const below = command.commands.flatMap((each) =>
    [each.name(), ...each.aliases()].flatMap((word) => commandLines(each, `${name} ${word}`)),
  );
  return [name, ...positional, ...flags, ...below];
}

function entryLines(entry, module) {
  const values = Object.entries(module).map(([name, value]) => `${name}: ${typeof value}`);
  return [...values, ...declaredNames(entry)];
}

/** All that programs and scripts can name, a line for each. */
export const SURFACES = {
  library: async () => entryLines('index.ts', await import('../../index.ts')),
  cdk: async () => entryLines('infra/index.ts', await import('../../infra/index.ts')),
  commands: () => commandLines(createProgram()),
  async routes() {
    const { stage, path } = REIDENTIFICATION_API;
    const review = [...(await routesOf({}, {})).keys()].filter((route) => !/\.(js|css)$/.test(route));
    return [`stack POST /${stage}/${path}/{project}`, ...review.map((route) => `review ${route.replace(' ', ' /')}`)];
  },
};

export const pinFileOf = (surface) => join(import.meta.dirname, 'pinned', `${surface}.txt`);

export const pinnedLines = (surface) =>
  existsSync(pinFileOf(surface)) ? readFileSync(pinFileOf(surface), 'utf8').split(/\r?\n/).filter(Boolean) : [];
