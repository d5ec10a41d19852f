import { isRecord } from '../../dicom/json/dicom-json.ts';

export type SettingPath = readonly PropertyKey[];
/** Says where a setting was given, such as `site.yaml, line 4`. */
export type Locator = (path: SettingPath) => string | undefined;

const nameOf = (path: SettingPath) =>
  path.map((step, index) => (typeof step === 'number' ? `[${step}]` : `${index ? '.' : ''}${String(step)}`)).join('');

export const placeOf = (path: SettingPath, locate?: Locator): string =>
  [locate?.(path), nameOf(path)].filter(Boolean).join(': ');

export type Settings = Readonly<Record<string, unknown>>;

/** Settings from one place: a file, or flags. */
export interface SettingsLayer {
  readonly settings: Settings;
  readonly locate: Locator;
}

const LISTS = new Set(['options', 'vocabulary', 'rules', 'filters', 'masks', 'plugins']);
const MAPS = new Set(['thumbnail', 'pipelines', 'set']);

export const isSettings = (value: unknown): value is Settings => isRecord(value);

const flagOf = (setting: string) =>
  setting === 'options' ? '--option' : `--${setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export const flagLayer = (settings: Settings): SettingsLayer => ({
  settings,
  locate: ([name]) => flagOf(String(name)),
});

/** People and PowerShell write a list of one without its brackets. */
export const withLists = (settings: Settings): Settings =>
  Object.fromEntries(
    Object.entries(settings)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [name, LISTS.has(name) && !Array.isArray(value) ? [value] : value]),
  );

/** A later layer adds to the lists of earlier ones, changes their maps part by part, and replaces other settings. */
export function mergeLayers(layers: readonly SettingsLayer[]): SettingsLayer {
  const settings = new Map<string, unknown>();
  const origins = new Map<string, { layer: SettingsLayer; start: number }[]>();
  for (const layer of layers) {
    // An earlier layer may be a parsed configuration, which says that it names no syntax.
    if (layer.settings.transferSyntax !== undefined) settings.delete('isDefaultSyntax');
    for (const [name, value] of Object.entries(withLists(layer.settings))) {
      const earlier = LISTS.has(name) ? ((settings.get(name) ?? []) as unknown[]) : undefined;
      const before = settings.get(name);
      const merged = MAPS.has(name) && isSettings(before) && isSettings(value) ? { ...before, ...value } : value;
      settings.set(name, earlier ? earlier.concat(value) : merged);
      origins.set(name, [...(origins.get(name) ?? []), { layer, start: earlier?.length ?? 0 }]);
    }
  }
  const locate: Locator = (path) => {
    const [name = '', index, ...rest] = path;
    const all = origins.get(String(name));
    const hasPart = ({ layer }: { layer: SettingsLayer }) =>
      Object.hasOwn(Object(layer.settings[String(name)]), index ?? '');
    const origin =
      typeof index === 'number'
        ? all?.findLast(({ start }) => start <= index)
        : (all?.findLast(hasPart) ?? all?.at(-1));
    return origin?.layer.locate(typeof index === 'number' ? [name, index - origin.start, ...rest] : path);
  };
  return { settings: Object.fromEntries(settings), locate };
}
