import type { ParameterSchema, StepDescription } from '../../../shared/steps/describe.ts';
import type { StepPorts } from '../../../shared/steps/step.ts';

const portsText = (ports: StepPorts): string =>
  Object.entries(ports)
    .map(([name, type]) => `${name} (${type})`)
    .join(', ');

function valuesText(schema: ParameterSchema): string {
  const { type, minimum, maximum, exclusiveMinimum: above, exclusiveMaximum: below } = schema;
  const choices = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (choices) return choices.map(String).join(', ');
  const alternatives = schema.anyOf ?? schema.oneOf;
  if (alternatives) return [...new Set(alternatives.map(valuesText))].join(' or ');
  if (Array.isArray(type)) return type.join(' or ');
  if (type === 'array') return 'list';
  if (minimum !== undefined && maximum !== undefined) return `${type}, ${minimum} to ${maximum}`;
  const bounds = Object.entries({ 'at least': minimum, above, 'at most': maximum, below });
  return [type ?? 'any', ...bounds.flatMap(([words, bound]) => (bound === undefined ? [] : `${words} ${bound}`))].join(
    ', ',
  );
}

/** Name, values, default and meaning of each parameter. */
export const parameterRows = ({ parameters }: StepDescription): string[][] =>
  Object.entries(parameters.properties).map(([name, schema]) => [
    name,
    valuesText(schema),
    'default' in schema ? JSON.stringify(schema.default) : parameters.required.includes(name) ? 'required' : '',
    `${schema.expert ? 'Expert. ' : ''}${schema.description ?? ''}`.trim(),
  ]);

export const PARAMETER_HEADINGS = ['Parameter', 'Values', 'Default', 'Meaning'];

export const factsOf = (step: StepDescription): [string, string][] => [
  ['Version', step.version],
  ['Categories', step.categories.join(', ') || 'none'],
  ['Inputs', portsText(step.inputs)],
  ['Outputs', portsText(step.outputs)],
  ...(step.fits ? [['Fitted', 'parameters that are not given may be chosen from each stack'] as [string, string]] : []),
];
