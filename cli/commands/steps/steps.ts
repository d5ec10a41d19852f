import { type Command, Option } from 'commander';
import { configFrom } from '../../flags/config-from-flags.ts';
import { print, printJson } from '../../terminal/terminal.ts';
import type { ReaderDescription, Search } from './browse.ts';
import { STEP_TYPES, type StepType } from './templates.ts';

interface StepsFlags {
  readonly config?: string;
  readonly json?: boolean;
}

export function defineSteps(program: Command): void {
  const steps = program.command('steps').description('find, describe, scaffold and draw processing steps');
  const withConfig = (name: string, description: string) =>
    steps.command(name).description(description).option('--config <file>', 'a configuration, with its plugins');
  withConfig('list', 'list the steps, readers and writers')
    .argument('[text]', 'only those with this in their name, categories or description')
    .option('--category <name>', 'only those of this category')
    .addOption(new Option('--type <type>', 'only those that take or give this').choices([...STEP_TYPES, 'file']))
    .option('--json', 'print JSON')
    .action(list);
  withConfig('describe', "show a step's inputs, outputs and parameters")
    .argument('<name>')
    .option('--json', 'print JSON, with the parameters as JSON Schema')
    .action(describe);
  steps
    .command('new')
    .description('write a step and its test into this folder')
    .argument('<name>', 'lower-case words joined by hyphens')
    .addOption(new Option('--type <type>', 'what it works on').choices(STEP_TYPES).default('frames'))
    .action(create);
  withConfig('graph', 'print the pipeline as a Mermaid flowchart').action(graph);
  withConfig('docs', 'print the reference page of the steps, in Markdown').action(docs);
}

async function catalogFrom({ config: file }: StepsFlags) {
  const config = await configFrom({ config: file });
  const { loadCatalog } = await import('../../../shared/config/pipeline/catalog.ts');
  const { describeStep } = await import('../../../shared/steps/describe.ts');
  const { readersOf } = await import('../../../shared/engine/stages/parse.ts');
  const catalog = loadCatalog(config);
  const steps = [...catalog.values()].map(describeStep);
  const readers = readersOf(config).map(
    ({ name, version, description }): ReaderDescription => ({ name, version, description, categories: ['reader'] }),
  );
  return { config, catalog, steps, readers, all: [...steps, ...readers] };
}

async function list(text: string | undefined, flags: StepsFlags & Search): Promise<void> {
  const { listText, search } = await import('./browse.ts');
  const found = search((await catalogFrom(flags)).all, { ...flags, text });
  if (flags.json) printJson(found);
  else print(...listText(found));
}

async function describe(name: string, flags: StepsFlags): Promise<void> {
  const { describeText, find } = await import('./browse.ts');
  const found = find((await catalogFrom(flags)).all, name);
  if (flags.json) printJson(found);
  else print(...describeText(found));
}

async function create(name: string, { type }: { type: StepType }): Promise<void> {
  const { scaffold } = await import('./scaffold.ts');
  print(...scaffold(name, type, [...(await catalogFrom({})).catalog.keys()]));
}

async function graph(flags: StepsFlags): Promise<void> {
  const { config, catalog } = await catalogFrom(flags);
  const { planOf } = await import('../../../shared/config/pipeline/catalog.ts');
  const { toMermaid } = await import('../../../shared/steps/mermaid.ts');
  process.stdout.write(toMermaid(planOf(config, catalog)));
}

async function docs(flags: StepsFlags): Promise<void> {
  const { steps, readers } = await catalogFrom(flags);
  const { referencePage } = await import('./reference-page.ts');
  process.stdout.write(referencePage(steps, readers));
}
