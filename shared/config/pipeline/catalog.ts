import * as z from 'zod';
import { BUILT_IN_STEPS } from '../../steps/built-in-steps.ts';
import type { PlanNode } from '../../steps/plan.ts';
import { type Locator, placeOf } from '../files/settings-layers.ts';
import type { Config } from '../schema/config-schema.ts';
import { type Catalog, catalogOf, planPhases } from './phases.ts';
import { STEP_SETTINGS } from './step-settings.ts';

export type { Catalog };

/** The built-in steps and those of the configuration's plugins, by name. */
export function loadCatalog({ plugins = [] }: Pick<Config, 'plugins'>, locate?: Locator): Catalog {
  const builtIn = BUILT_IN_STEPS.map((step) => ({ ...step, parameters: z.object(STEP_SETTINGS.get(step.name)) }));
  return catalogOf(builtIn, plugins, (path) => placeOf(path, locate));
}

/**
 * The pipeline's nodes in running order. Throws a `ConfigError` with each fault and its place.
 * A built-in node has no parameters of its own: they are the configuration's settings, as `settingPathOf` says.
 */
export const planOf = (config: Config, catalog: Catalog, locate?: Locator): readonly PlanNode[] =>
  planPhases(config, catalog, (path) => placeOf(path, locate)).nodes;
