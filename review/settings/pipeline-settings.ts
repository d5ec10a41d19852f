import { isDeepStrictEqual } from 'node:util';
import { hasDefaultSyntax } from '../../shared/config/default-syntax.ts';
import type { Settings } from '../../shared/config/files/settings-layers.ts';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { loadCatalog, planOf } from '../../shared/config/pipeline/catalog.ts';
import { settingPathOf } from '../../shared/config/pipeline/step-settings.ts';
import type { Config } from '../../shared/config/schema/config-schema.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { DEIDENTIFY, isBuiltIn, REDACT } from '../../shared/steps/built-in-steps.ts';
import { describeStep } from '../../shared/steps/describe.ts';
import { nodeOf, type Parameters, type PlanNode, SOURCE } from '../../shared/steps/plan.ts';
import type { NodeView, ParameterChange, PipelineView } from '../api.ts';
import type { ConfigFile } from './config-file.ts';
import type { SettingsEdit } from './settings-edit.ts';

const nodesOf = (config: Config) => planOf(config, loadCatalog(config));

/** Without a syntax that was only filled in, as naming it would change its meaning. */
function settingsOf(config: Config): Settings {
  const { transferSyntax, isDefaultSyntax: _mark, ...others } = config;
  return hasDefaultSyntax(config) ? others : { ...others, transferSyntax };
}

const settingAt = (config: Config, path: readonly string[]) =>
  path.reduce<unknown>((inner, key) => (inner as Settings | undefined)?.[key], settingsOf(config));

function parametersOf({ step, parameters }: PlanNode, config: Config): Parameters {
  if (!isBuiltIn(step)) return parameters;
  const names = Object.keys(step.parameters?.shape ?? {});
  return Object.fromEntries(names.map((name) => [name, settingAt(config, settingPathOf(step.name, name))]));
}

export async function pipelineView(file: ConfigFile): Promise<PipelineView> {
  const config = await file.load();
  const nodes = nodesOf(config);
  const viewOf = (node: PlanNode): NodeView => {
    const { description, version, fits, inputs, parameters } = describeStep(node.step);
    return {
      ...{ name: node.name, description, version, canFit: fits },
      // These two need the identified source, which previews do not read.
      canPreview: node.name !== DEIDENTIFY.name && node.name !== REDACT.name,
      inputs: Object.entries(node.inputs).map(([port, link]) => ({
        from: nodeOf(nodes, link)?.name ?? SOURCE,
        type: inputs[port] ?? '',
      })),
      schema: parameters.properties as NodeView['schema'],
      parameters: parametersOf(node, config),
    };
  };
  return { file: file.path, nodes: nodes.map(viewOf) };
}

/** A built-in step's parameter is a setting. Any other goes under `set`, which reaches into named pipelines too. */
function editsFor(config: Config, changes: readonly ParameterChange[]): SettingsEdit[] {
  const nodes = nodesOf(config);
  return changes.map(({ node, parameter, value }) => {
    const step = nodes.find(({ name }) => name === node)?.step;
    if (!step || !Object.hasOwn(step.parameters?.shape ?? {}, parameter))
      throw new ConfigError(`The pipeline has no parameter ${node}.${parameter}.`);
    const path = isBuiltIn(step) ? settingPathOf(step.name, parameter) : ['set', `${node}.${parameter}`];
    return { path, value: value ?? undefined };
  });
}

/** The configuration as it would be once the changes are saved. */
export function withChanges(config: Config, changes: readonly ParameterChange[]): Config {
  const put = (settings: unknown, [key, ...rest]: readonly string[], value: unknown): unknown => {
    if (key === undefined) return value;
    const { [key]: old, ...others } = (settings ?? {}) as Settings;
    const inner = put(old, rest, value);
    return inner === undefined ? others : { ...others, [key]: inner };
  };
  return parseConfig(
    editsFor(config, changes).reduce<unknown>((all, { path, value }) => put(all, path, value), settingsOf(config)),
  );
}

export async function saveChanges(file: ConfigFile, changes: readonly ParameterChange[]): Promise<PipelineView> {
  const before = await file.load();
  const wanted = withChanges(before, changes);
  const edits = editsFor(before, changes);
  await file.save(edits, (after) => {
    const lost = edits.find(({ path }) => !isDeepStrictEqual(settingAt(after, path), settingAt(wanted, path)));
    if (lost)
      throw new ConfigError(`Not saved: ${file.path} also gives ${lost.path.at(-1)} under "pipeline" or "set".`);
  });
  return pipelineView(file);
}
