import { lstatSync, writeFileSync } from 'node:fs';
import { ConfigError } from '../../../shared/errors/config-error.ts';
import { STEP_NAME } from '../../../shared/steps/step.ts';
import { type StepType, stepSource, testSource } from './templates.ts';

const CONFIG = 'airlock.yaml';
const isTaken = (path: string) => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

/** Writes a step and its test into the working folder, and a configuration if it has none. Returns what to do next. */
export function scaffold(name: string, type: StepType, builtIn: readonly string[]): string[] {
  if (!STEP_NAME.test(name)) throw new ConfigError('A name must be lower-case words joined by hyphens, like my-step.');
  if (builtIn.includes(name)) throw new ConfigError(`${name} is a built-in step. Choose another name.`);
  const files = new Map([
    [`${name}.mjs`, stepSource(name, type)],
    [`${name}.test.mjs`, testSource(name, type)],
  ]);
  const taken = [...files.keys()].filter(isTaken);
  if (taken.length > 0) throw new ConfigError(taken.map((path) => `${path} exists, so nothing was written.`));
  const settings = [`plugins: [./${name}.mjs]`, `pipeline: [deidentify, redact, ${name}, transcode, thumbnail]`];
  const hasConfig = isTaken(CONFIG);
  if (!hasConfig) files.set(CONFIG, `${settings.join('\n')}\n`);
  for (const [path, text] of files) writeFileSync(path, text, { flag: 'wx' });
  return [
    `Wrote ${[...files.keys()].join(', ')}.`,
    ...(hasConfig
      ? ['', `${CONFIG} was left as it is. Add the step to it:`, ...settings.map((line) => `  ${line}`)]
      : []),
    '',
    `Edit ${name}.mjs, and then:`,
    `  node --test ${name}.test.mjs`,
    `  airlock steps describe ${name} --config ${CONFIG}`,
    `  airlock run SOURCE OUTPUT --config ${CONFIG}`,
  ];
}
