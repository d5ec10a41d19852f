import * as z from 'zod';
import { PRESETS, PROFILE_OPTIONS } from '../../deid/profile/options.ts';
import { LARGEST_PICTURE, PICTURE_FORMATS } from '../../pixels/render/encode-rendering.ts';
import {
  DEFAULT_SYNTAX,
  isLossyTarget,
  isTransferSyntaxChoice,
  PHOTOMETRIC_NAMES,
  TRANSFER_SYNTAX_NAMES,
  targetSyntax,
} from '../../pixels/transcode/targets.ts';
import { DEFAULT_SPLIT, isSplitName, SPLIT_NAMES } from '../../series/stack-options.ts';
import { entriesSchema, namedPipelinesSchema } from '../../steps/pipeline-schema.ts';
import { maskSchema } from './mask-schema.ts';
import { filterSchema, ruleSchema } from './rule-schema.ts';
import { choice, dayCount, numeral, text } from './schema-parts.ts';

export const CONFIG_VERSION = 1;

const settings = z.strictObject({
  $schema: z.string().optional().describe('For editors: where the JSON Schema is.'),
  version: z.literal(CONFIG_VERSION).default(CONFIG_VERSION).describe('The version of this format.'),
  project: text
    .pipe(
      z
        .string()
        .regex(/^[A-Za-z0-9][A-Za-z0-9._-]{0,62}$/, 'must be 1 to 63 letters, digits, dots, hyphens or underscores'),
    )
    .default('default')
    .describe('A name of letters, digits, dots, hyphens or underscores. Projects share no pseudonym.'),
  layout: choice(['uid', 'mirror'])
    .default('uid')
    .describe('Folders by new UID, or the paths of the source, which are not cleaned.'),

  preset: choice(PRESETS)
    .default('basic')
    .describe('The Basic profile alone, with five options for research, or cut down to an allow-list.'),
  options: z.array(choice(PROFILE_OPTIONS)).default([]).describe("Options of PS3.15, besides the preset's."),
  dateOffset: dayCount.optional().describe('Days added to modified dates, in place of a secret offset per patient.'),
  textCleaning: choice(['standard', 'strict'])
    .default('standard')
    .describe('Whether free text loses what looks identifying, or also every unknown word.'),
  vocabulary: z.array(text).default([]).describe("The site's own words, which stay in cleaned text and in the pixels."),
  rules: z.array(ruleSchema).default([]).describe('Of the rules that select an attribute, the last one wins.'),
  filters: z.array(filterSchema).default([]).describe('Which instances are processed. The others are skipped.'),
  unlistedPatients: choice(['derive', 'hold'])
    .default('derive')
    .describe('Whether a patient who is not in the subject list gets a derived pseudonym, or is held.'),
  ignoreIssuer: z
    .boolean()
    .optional()
    .describe(
      'Take one Patient ID for one patient, whatever its issuer. It changes the pseudonyms of IDs that have one.',
    ),
  unkeyedUidProject: text
    .optional()
    .describe("Makes UIDs as mmiv-center's DICOMAnonymizer does for this project name. That scheme has no secret key."),

  transferSyntax: z
    .string()
    .trim()
    .toLowerCase()
    .refine(isTransferSyntaxChoice, `must be one of ${TRANSFER_SYNTAX_NAMES.join(', ')}, or the UID of one`)
    .default(DEFAULT_SYNTAX)
    .describe(
      `The encoding of released pixels: ${TRANSFER_SYNTAX_NAMES.join(', ')}, or the UID of one. When none is named, multi-frame MR, CT and PET keep their own.`,
    ),
  isDefaultSyntax: z
    .boolean()
    .optional()
    .describe(
      'Filled in when no syntax is named, so that a parsed configuration still says so. It counts only beside jpeg-ls.',
    ),
  quality: numeral(z.number().int().min(1).max(100)).optional().describe('Of a lossy transfer syntax. Default: 90.'),
  photometric: choice(PHOTOMETRIC_NAMES).optional().describe('The colour model that pixels are converted to.'),
  verify: z.boolean().default(false).describe('Decode each newly encoded frame and compare it before release.'),
  burnedIn: choice(['hold', 'redact', 'allow'])
    .default('hold')
    .describe('What becomes of images that show text, or may by their header. Under allow, pixels are not screened.'),
  masks: z.array(maskSchema).default([]).describe('For redact: boxes to blank in the images that meet a condition.'),
  textModel: z
    .string()
    .min(1)
    .optional()
    .describe('For redact: the file of an ONNX text detector that looks too, relative to the configuration.'),
  blankAllText: z.boolean().optional().describe('For redact: blank known labels and measurements too.'),
  trustBurnedInNo: z
    .boolean()
    .default(false)
    .describe('Release an image that would be held for its kind when its Burned In Annotation says NO.'),
  thumbnails: choice(['series', 'instance', 'none'])
    .default('series')
    .describe('A thumbnail for each series, also one for each instance, or none.'),
  thumbnail: z
    .strictObject({
      size: numeral(z.number().int().min(1).max(LARGEST_PICTURE))
        .default(256)
        .describe('Pixels along the longer side.'),
      format: choice(PICTURE_FORMATS).default('jpeg').describe('The file format, which the file names follow.'),
    })
    .prefault({})
    .describe('What thumbnails look like.'),

  plugins: z
    .array(z.string().min(1))
    .optional()
    .describe('Files, relative to the configuration, or npm packages that add steps.'),
  pipeline: entriesSchema
    .optional()
    .describe('The steps, in order. Default: deidentify, redact, transcode, thumbnail.'),
  pipelines: namedPipelinesSchema.optional().describe('Named pipelines, which can be used as steps.'),
  set: z.record(z.string(), z.json()).optional().describe('Overrides parameters, by "step.parameter".'),
  stacks: z
    .strictObject({
      split: z
        .array(z.string().trim().refine(isSplitName, `must be one of ${SPLIT_NAMES}`))
        .default([...DEFAULT_SPLIT])
        .describe(`What tells stacks apart: ${SPLIT_NAMES}.`),
      reverse: z.boolean().default(false).describe('List each stack from its last slice to its first.'),
    })
    .prefault({})
    .describe('How a series is split into stacks.'),
});

export const configSchema = settings.superRefine((config, context) => {
  const refuse = (setting: string, message: string) => context.addIssue({ code: 'custom', path: [setting], message });
  const has = (option: (typeof PROFILE_OPTIONS)[number]) => config.options.includes(option);
  if (has('retain-full-dates') && has('retain-modified-dates')) {
    refuse('options', 'retain-full-dates and retain-modified-dates exclude each other.');
  }
  if (config.burnedIn !== 'redact') {
    const unused = 'nothing is redacted: add --burned-in redact, or burnedIn: redact.';
    if (config.masks.length > 0) refuse('masks', unused);
    if (config.textModel !== undefined) refuse('textModel', unused);
    if (config.blankAllText) refuse('blankAllText', unused);
  }
  const { quality, transferSyntax } = config;
  if (quality !== undefined && isTransferSyntaxChoice(transferSyntax) && !isLossyTarget(targetSyntax(transferSyntax))) {
    refuse('quality', 'only a lossy transfer syntax has a quality.');
  }
  const shifts = has('retain-modified-dates') || (config.preset === 'research' && !has('retain-full-dates'));
  if (config.dateOffset !== undefined && !shifts && !config.rules.some((rule) => rule.action === 'shift-date')) {
    refuse('dateOffset', 'nothing shifts dates: add the option retain-modified-dates.');
  }
});

/** A validated configuration with its defaults filled in. Plain JSON, so it can go to a worker or a function. */
export type Config = z.output<typeof configSchema>;
/** The settings as a configuration file gives them, before validation and defaults. */
export type ConfigInput = z.input<typeof configSchema>;

/** The configuration's JSON Schema, for editors. It checks shapes; keywords and values are checked on loading. */
export function configJsonSchema(): string {
  const schema = z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });
  return `${JSON.stringify({ title: 'dicom-airlock configuration', ...schema }, null, 2)}\n`;
}
