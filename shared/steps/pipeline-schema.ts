import * as z from 'zod';
import { STEP_NAME } from './step.ts';

const name = z.string().regex(STEP_NAME, 'must be lower-case words joined by hyphens');
const parameters = z.record(z.string(), z.json());

const entry = z.strictObject({
  step: name.describe('A step, or a named pipeline.'),
  name: name.optional().describe("What others call it here. Default: the step's name."),
  parameters: parameters
    .optional()
    .describe('Values by name. In a named pipeline, "$name" stands for one of its own parameters.'),
  inputs: z
    .record(z.string(), z.string())
    .optional()
    .describe('By input name: "step" or "step.output". Default: the image before.'),
});

export const entriesSchema = z
  .array(z.union([name, entry], 'must be the name of a step, or settings with "step"'))
  .min(1);

export const namedPipelinesSchema = z.record(
  name,
  z.strictObject({
    description: z.string().optional().describe('What it does.'),
    parameters: parameters.optional().describe('Its own parameters, with their defaults.'),
    steps: entriesSchema.describe('Its steps, in order.'),
  }),
);

export type PipelineEntry = z.output<typeof entry>;
export type PipelineEntries = z.output<typeof entriesSchema>;
export type NamedPipelines = z.output<typeof namedPipelinesSchema>;
