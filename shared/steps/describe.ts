import * as z from 'zod';
import { needsSeries, type StepDeclaration, type StepPorts } from './step.ts';

/** A parameter in JSON Schema: `type`, `default`, `minimum`, `maximum`, `enum`, `description` and so on. */
export type ParameterSchema = z.core.JSONSchema.JSONSchema & { readonly expert?: boolean };

/** A step as plain JSON, from which its help, its reference entry and its form are made. */
export interface StepDescription {
  readonly name: string;
  readonly version: string;
  readonly description: string;
  readonly categories: readonly string[];
  readonly inputs: StepPorts;
  readonly outputs: StepPorts;
  /** It chooses parameters from the series. */
  readonly fits: boolean;
  readonly needsSeries: boolean;
  readonly parameters: {
    readonly type: 'object';
    readonly properties: Readonly<Record<string, ParameterSchema>>;
    readonly required: readonly string[];
  };
}

export function describeStep(step: StepDeclaration): StepDescription {
  const { name, version, description, categories, inputs, outputs } = step;
  const { $schema: _, ...schema } = z.toJSONSchema(step.parameters ?? z.object({}), {
    io: 'input',
    unrepresentable: 'any',
    override({ jsonSchema }) {
      // zod bounds every integer, which says nothing to a user.
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  const properties = (schema.properties ?? {}) as Record<string, ParameterSchema>;
  for (const [key, property] of Object.entries(properties)) {
    // zod leaves out the default of a schema that transforms its input.
    const fallback = z.safeParse(step.parameters?.shape[key], undefined).data;
    if (!('default' in property) && z.json().safeParse(fallback).success) property.default = fallback;
  }
  return {
    ...{ name, version, description, categories, inputs, outputs },
    fits: step.fit !== undefined,
    needsSeries: needsSeries(step),
    parameters: { ...schema, type: 'object', properties, required: schema.required ?? [] },
  };
}
