import * as z from 'zod';
import type { Project } from '../shared/aws/deployment/environment.ts';
import { DEFAULT_STACK } from '../shared/aws/deployment/stack-outputs.ts';
import { loadConfig } from '../shared/config/load-config.ts';
import { parseSettings } from '../shared/config/parse-config.ts';
import { resolveProjects } from './projects.ts';

const positive = z.coerce.number<number | string>().int().positive();

/** Values are text on the command line (`--context name=value`), and any JSON in cdk.json. */
const contextSchema = z.object({
  config: z.union([z.array(z.string()), z.string().transform((files) => files.split(','))]).default([]),
  stackName: z
    .string()
    .regex(/^[A-Za-z][A-Za-z0-9-]{0,127}$/, 'must be a letter, then letters, digits or hyphens')
    .default(DEFAULT_STACK),
  architecture: z.enum(['arm64', 'x86_64']).default('arm64'),
  bundleForHost: z.union([z.boolean(), z.stringbool()]).default(false),
  quietSeconds: positive.optional(),
  maxConcurrency: positive.optional(),
  alarmTopicArn: z
    .string()
    .regex(/^arn:[\w-]+:sns:[\w-]+:\d{12}:[\w-]+$/, 'must be the ARN of an SNS topic')
    .optional(),
});

export type AppContext = z.input<typeof contextSchema>;

export const parseContext = (context: unknown) => parseSettings(contextSchema, context, () => 'CDK context');

/** A project for each configuration file, or the default project. */
export async function readProjects(files: readonly string[]): Promise<Project[]> {
  const projects = await Promise.all(files.map(async (file) => ({ config: await loadConfig(file) })));
  return resolveProjects(projects.length > 0 ? projects : undefined);
}
