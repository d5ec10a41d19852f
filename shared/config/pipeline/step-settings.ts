import type * as z from 'zod';
import { typedValue } from '../../steps/step.ts';
import { isSettings, type Settings, type SettingsLayer } from '../files/settings-layers.ts';
import { configSchema } from '../schema/config-schema.ts';

const { thumbnail, thumbnails } = configSchema.shape;
const pick = (...names: (keyof typeof configSchema.shape)[]) =>
  Object.fromEntries(names.map((name) => [name, configSchema.shape[name]]));

/** The parameters of each built-in step, which are settings by another name. */
export const STEP_SETTINGS = new Map<string, Readonly<Record<string, z.ZodType>>>([
  [
    'deidentify',
    pick(
      'preset',
      'options',
      'dateOffset',
      'textCleaning',
      'vocabulary',
      'rules',
      'filters',
      'unlistedPatients',
      'ignoreIssuer',
      'unkeyedUidProject',
    ),
  ],
  ['redact', pick('burnedIn', 'masks', 'textModel', 'blankAllText', 'trustBurnedInNo')],
  ['transcode', pick('transferSyntax', 'quality', 'photometric', 'verify')],
  ['thumbnail', { thumbnails, ...thumbnail.unwrap().shape }],
]);

/** The path of the setting that a built-in step's parameter stands for. */
export const settingPathOf = (step: string, parameter: string): string[] =>
  step === 'thumbnail' && parameter !== 'thumbnails' ? ['thumbnail', parameter] : [parameter];

/** Moves what `pipeline` and `set` say of built-in steps into layers of plain settings, so that each is stored once. */
export function liftStepSettings({ settings, locate }: SettingsLayer): SettingsLayer[] {
  const lifted: SettingsLayer[] = [];
  const lift = (step: unknown, parameter: string, given: unknown, path: readonly PropertyKey[]): boolean => {
    const shape = STEP_SETTINGS.get(String(step));
    if (!shape || !Object.hasOwn(shape, parameter)) return false;
    const isList = typeof given === 'string' && shape[parameter]?.safeParse([given]).success && !given.startsWith('[');
    const value = isList ? [given] : typedValue(given, shape[parameter]);
    const [name = '', part] = settingPathOf(String(step), parameter);
    lifted.push({
      settings: { [name]: part ? { [part]: value } : value },
      locate: (at) => locate([...path, ...at.slice(part ? 2 : 1)]),
    });
    return true;
  };
  const without = (values: Settings, isLifted: (key: string, value: unknown) => boolean) =>
    Object.fromEntries(Object.entries(values).filter(([key, value]) => !isLifted(key, value)));

  const rest = { ...settings };
  const { pipeline, set } = settings;
  if (Array.isArray(pipeline)) {
    rest.pipeline = pipeline.map((entry, index) => {
      if (!isSettings(entry) || !isSettings(entry.parameters)) return entry;
      const parameters = without(entry.parameters, (key, value) =>
        lift(entry.step, key, value, ['pipeline', index, 'parameters', key]),
      );
      return { ...entry, parameters };
    });
    if (!pipeline.some((entry) => (entry?.step ?? entry) === 'thumbnail')) rest.thumbnails ??= 'none';
  }
  if (isSettings(set)) {
    rest.set = without(set, (key, value) => {
      const [step, ...parameter] = key.split('.');
      return lift(step, parameter.join('.'), value, ['set', key]);
    });
  }
  return [{ settings: rest, locate }, ...lifted];
}
