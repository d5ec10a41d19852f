import type { Command } from 'commander';
import type { Attributes } from '../../shared/dicom/dataset.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import type { PixelDescription } from '../../shared/pixels/creation/image-format.ts';
import { positiveInteger, repeatable } from '../flags/flags.ts';
import { counted, print, printable } from '../terminal/terminal.ts';

interface CreateFlags extends PixelDescription {
  readonly template?: string;
  readonly set?: readonly string[];
  readonly transferSyntax?: string;
  readonly force?: boolean;
}

export function defineCreate(program: Command): void {
  program
    .command('create')
    .description('make a new instance from raw pixels; nothing is de-identified')
    .argument('<raw>', 'a file of little-endian, interleaved samples, frame after frame')
    .argument('<output>', 'the DICOM file to write')
    .option('--columns <count>', 'the width of a frame', positiveInteger)
    .option('--rows <count>', 'the height of a frame', positiveInteger)
    .option('--frames <count>', 'the number of frames (default: 1)', positiveInteger)
    .option('--bits-allocated <bits>', '1 (a byte each in the raw file), 8, 16 or 32 (default: 8)', positiveInteger)
    .option('--bits-stored <bits>', 'how many of those bits are used (default: all)', positiveInteger)
    .option('--signed', 'the samples are signed integers')
    .option('--float', 'the samples are floats of 32 or 64 bits')
    .option('--photometric <term>', 'MONOCHROME1, MONOCHROME2, RGB, YBR_FULL or PALETTE COLOR (default: "MONOCHROME2")')
    .option('--template <file>', 'a DICOM file that gives the class, the header and the defaults above')
    .option('--set <keyword=value>', 'repeatable: an attribute, with \\ between values', repeatable)
    .option('--transfer-syntax <name>', 'a lossless syntax, named as for run (default: "explicit")')
    .option('--force', 'replace the output if it exists')
    .action(create);
}

async function create(raw: string, output: string, flags: CreateFlags): Promise<void> {
  const { template: templatePath, set = [], force, ...description } = flags;
  const { kindAt, requireFile } = await import('../../shared/local/paths/path-checks.ts');
  for (const path of templatePath ? [raw, templatePath] : [raw]) requireFile(path);
  if (kindAt(output) && !force) throw new ConfigError(`${output} exists. Add --force to replace it.`);
  const { createFromRaw } = await import('../../shared/api/large-objects/create-from-raw.ts');
  const { openDicom } = await import('../../shared/api/open-dicom.ts');
  const attributes = await attributesFrom(set);
  const template = templatePath ? await openDicom(templatePath) : undefined;
  try {
    const { format } = await createFromRaw(raw, output, { ...description, attributes, template: template?.dataset });
    print(`Wrote ${counted(format.frames, 'frame')} of ${format.columns} x ${format.rows} to ${printable(output)}.`);
  } catch (error) {
    throw error instanceof RangeError ? new ConfigError(error.message) : error;
  } finally {
    template?.close();
  }
}

async function attributesFrom(assignments: readonly string[]): Promise<Attributes> {
  const { impliedVr, isKeyword, Tag } = await import('../../shared/dicom/dictionary.ts');
  const { splitValues, valueProblem } = await import('../../shared/dicom/value-check.ts');
  const attributes: Attributes = {};
  for (const assignment of assignments) {
    const [, keyword = '', text = ''] = /^(\w+)=(.*)$/s.exec(assignment) ?? [];
    if (!isKeyword(keyword)) throw new ConfigError(`--set ${assignment}: give a DICOM keyword, =, and a value.`);
    const vr = impliedVr(Tag[keyword]);
    const values = splitValues(vr, text);
    const problem = valueProblem(vr, values);
    if (problem) throw new ConfigError(`--set ${keyword}: ${problem}.`);
    attributes[keyword] = values;
  }
  return attributes;
}
