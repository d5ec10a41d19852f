// Declares the fixed stages for pipelines, graphs, forms and `--set`. The engine calls their code directly. Their
// parameters are settings, whose schemas `loadCatalog` adds, so that a worker starts without loading zod.
import type { StepDeclaration } from './step.ts';

export const DEIDENTIFY: StepDeclaration = {
  name: 'deidentify',
  version: '1',
  description: "Cleans the header by the profile of PS3.15, its options and the site's rules.",
  categories: ['privacy'],
  inputs: { image: 'header' },
  outputs: { image: 'header' },
};

export const REDACT: StepDeclaration = {
  name: 'redact',
  version: '1',
  description: 'Blanks burned-in text, or holds the images that show some or may.',
  categories: ['privacy', 'pixels'],
  inputs: { image: 'frames' },
  outputs: { image: 'frames' },
};

export const TRANSCODE: StepDeclaration = {
  name: 'transcode',
  version: '1',
  description: 'Encodes the image that reaches it, and releases it.',
  categories: ['encoding', 'pixels'],
  inputs: { image: 'frames' },
  outputs: { image: 'frames' },
};

export const THUMBNAIL: StepDeclaration = {
  name: 'thumbnail',
  version: '1',
  description: 'Draws a small picture of each released series or instance.',
  categories: ['preview'],
  inputs: { image: 'header' },
  outputs: { picture: 'file' },
};

/** In the order of the default pipeline. */
export const BUILT_IN_STEPS: readonly StepDeclaration[] = [DEIDENTIFY, REDACT, TRANSCODE, THUMBNAIL];
export const DEFAULT_PIPELINE = BUILT_IN_STEPS.map(({ name }) => name);
export const isBuiltIn = ({ name }: { readonly name: string }): boolean => DEFAULT_PIPELINE.includes(name);
