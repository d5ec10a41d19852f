import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type * as z from 'zod';
import { defineStep, type InputPorts, type Step, type StepPorts, type ValuesOf } from '../step.ts';
import { offerOutput, type ProgramInput, readOutput, writeInput } from './exchange.ts';
import { type Program, runProgram } from './run-program.ts';

export interface ExecutableStep<I extends InputPorts, O extends StepPorts, P extends z.ZodObject>
  extends Omit<Step<I, O, P>, 'run'> {
  /** The program and its arguments. Name a file of the plugin as `new URL('./name', import.meta.url)`. */
  readonly command: readonly (string | URL)[];
  /** Other files that the program needs, named in the same way. */
  readonly files?: readonly URL[];
  /** Added to an environment that holds nothing of the caller's but `PATH`. */
  readonly env?: Readonly<Record<string, string>>;
  /** For one instance or volume. Default: 60. */
  readonly timeoutSeconds?: number;
}

const LONGEST_SECONDS = 86_400;

function problemOf(definition: ExecutableStep<InputPorts, StepPorts, z.ZodObject>): string | undefined {
  const { command, files = [], timeoutSeconds = 1, inputs = {}, outputs = {} } = definition;
  const isPart = (part: unknown) => typeof part === 'string' || part instanceof URL;
  if (!Array.isArray(command) || !command[0] || !command.every(isPart))
    return 'command must be a list: the program, then its arguments';
  if (!(timeoutSeconds > 0 && timeoutSeconds <= LONGEST_SECONDS))
    return `timeoutSeconds must be above 0, and ${LONGEST_SECONDS} at most`;
  if (Object.values(inputs)[0] === 'header' && Object.values(outputs).includes('frames'))
    return 'to give frames, its first input must be frames';
  const missing = [...command, ...files].find((part) => part instanceof URL && !existsSync(part));
  return missing && `${fileURLToPath(missing)} does not exist`;
}

async function runInFolder(
  program: Program,
  inputs: Record<string, ProgramInput>,
  outputs: StepPorts,
  parameters: object,
) {
  const folder = await mkdtemp(join(tmpdir(), 'airlock-step-'));
  const mapPorts = async <From, To>(ports: Record<string, From>, map: (port: string, value: From) => Promise<To>) => {
    const mapped: Record<string, To> = {};
    for (const [port, value] of Object.entries(ports)) mapped[port] = await map(port, value);
    return mapped;
  };
  try {
    for (const side of ['in', 'out']) await mkdir(join(folder, side));
    const job = {
      parameters,
      inputs: await mapPorts(inputs, (port, input) => writeInput(folder, port, input)),
      outputs: await mapPorts(outputs, (port, type) => offerOutput(folder, port, type)),
    };
    await writeFile(join(folder, 'job.json'), JSON.stringify(job));
    await runProgram(program, folder);
    return await mapPorts(outputs, (port, type) =>
      readOutput(folder, port, type, Object.values(inputs)[0] as ProgramInput),
    );
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

/**
 * Defines a step whose work is done by a program, which finds `job.json` in its working folder. A program that fails or
 * runs out of time counts as a step that throws.
 * @throws {TypeError} If the definition is invalid, or a file that it names by URL does not exist.
 */
export function defineExecutableStep<
  const I extends InputPorts,
  const O extends StepPorts,
  P extends z.ZodObject = z.ZodObject,
>(definition: ExecutableStep<I, O, P>): Step<I, O, P> {
  const problem = problemOf(definition as unknown as ExecutableStep<InputPorts, StepPorts, z.ZodObject>);
  if (problem) throw new TypeError(`The step "${definition.name}" is not well defined: ${problem}.`);
  const { command: parts, files: _, env = {}, timeoutSeconds = 60, ...step } = definition;
  const command = parts.map((part) => (part instanceof URL ? fileURLToPath(part) : part)) as [string, ...string[]];
  return defineStep({
    ...step,
    run: async (inputs, parameters) =>
      (await runInFolder({ command, env, timeoutSeconds }, inputs, step.outputs, parameters)) as ValuesOf<O>,
  });
}
