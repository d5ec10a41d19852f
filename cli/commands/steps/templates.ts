export const STEP_TYPES = ['frames', 'header', 'volume'] as const;
export type StepType = (typeof STEP_TYPES)[number];

interface Template {
  readonly description: string;
  readonly port: string;
  readonly parameter: string;
  /** The function `change`, which needs nothing of the toolkit, so that its test runs with nothing installed. */
  readonly work: string;
  readonly run: string;
  readonly test: string;
}

const samplesTemplate = {
  description: 'Lowers stored values to a ceiling.',
  parameter: "ceiling: z.int().min(0).default(100).describe('The highest stored value to keep.')",
  work: `export function change(pixels, { ceiling }) {
  if (!pixels.photometric.startsWith('MONOCHROME')) return pixels;
  return { ...pixels, samples: pixels.samples.map((value) => Math.min(value, ceiling)) };
}`,
  test: `test('lowers the values above the ceiling, and no others', () => {
  const pixels = { photometric: 'MONOCHROME2', samples: Int16Array.of(-5, 10, 11, 900) };
  assert.deepEqual(change(pixels, { ceiling: 10 }).samples, Int16Array.of(-5, 10, 10, 10));
});`,
};

const TEMPLATES: Record<StepType, Template> = {
  frames: {
    ...samplesTemplate,
    port: 'image',
    run: '({ image }, parameters) => ({ image: image.mapFrames((frame) => change(frame, parameters)) })',
  },
  volume: {
    ...samplesTemplate,
    port: 'volume',
    run: '({ volume }, parameters) => ({ volume: change(volume, parameters) })',
  },
  header: {
    description: 'Labels each series with its modality.',
    port: 'header',
    parameter: "label: z.string().max(40).default('Research').describe('What comes before the modality.')",
    work: `export function change(modality, { label }) {
  return { SeriesDescription: [label, modality].join(' ').trim() };
}`,
    run: '({ header }, parameters) => ({ header: header.assign(change(header.text(Tag.Modality), parameters)) })',
    test: `test('puts the label before the modality', () => {
  assert.deepEqual(change('CT', { label: 'Trial' }), { SeriesDescription: 'Trial CT' });
});`,
  },
};

export function stepSource(name: string, type: StepType): string {
  const { description, port, parameter, work, run } = TEMPLATES[type];
  return `// The same input must always give the same output: use no clock, random number or network.
${work}

export default ({ defineStep, z${type === 'header' ? ', Tag' : ''} }) =>
  defineStep({
    name: '${name}',
    // Raise it when the output changes, and what it made is made again.
    version: '1.0.0',
    description: '${description}',
    categories: ['${type === 'header' ? 'header' : 'intensity'}'],
    inputs: { ${port}: '${type}' },
    outputs: { ${port}: '${type}' },
    parameters: z.object({
      ${parameter},
    }),
    run: ${run},
  });
`;
}

export const testSource = (name: string, type: StepType): string => `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { change } from './${name}.mjs';

${TEMPLATES[type].test}
`;
