import { expect, it } from 'vitest';
import { resolveProjects } from '../../../infra/projects.ts';
import { hasDefaultSyntax } from '../../../shared/config/default-syntax.ts';
import { exportRules } from '../../../shared/config/export-rules.ts';
import { loadConfig } from '../../../shared/config/load-config.ts';
import { parseConfig } from '../../../shared/config/parse-config.ts';
import { workspace } from '../../support/workspace.js';

const NAMED = { transferSyntax: 'jpeg-ls' };
const asJson = (value) => JSON.parse(JSON.stringify(value));

async function fileWith(text) {
  const { write, path } = workspace();
  await write('airlock.yaml', text);
  return path('airlock.yaml');
}

it.each([
  ['no syntax', {}, true],
  ['an undefined syntax', { transferSyntax: undefined }, true],
  ['another parameter of the step', { set: { 'transcode.verify': true } }, true],
  ['jpeg-ls', NAMED, false],
  ['jpeg-ls under set', { set: { 'transcode.transferSyntax': 'jpeg-ls' } }, false],
  ['jpeg-ls in a pipeline', { pipeline: ['deidentify', 'redact', { step: 'transcode', parameters: NAMED }] }, false],
])('remembers %s, however the configuration travels', async (_, settings, isDefault) => {
  const config = parseConfig(settings);
  const exported = await fileWith(exportRules(config));
  const all = [
    config,
    parseConfig(config),
    parseConfig(asJson(config)),
    await loadConfig(undefined, settings),
    await loadConfig(await fileWith(JSON.stringify(settings))),
    await loadConfig(await fileWith(JSON.stringify(config))),
    await loadConfig(exported),
    await loadConfig(undefined, {}, [exported]),
    asJson(resolveProjects([{ config }]))[0].config,
  ];
  expect(all.map((each) => [each.transferSyntax, hasDefaultSyntax(each)])).toEqual(
    all.map(() => ['jpeg-ls', isDefault]),
  );
});

it('lets a flag or set name jpeg-ls over a parsed configuration', async () => {
  const stored = await fileWith(JSON.stringify(parseConfig()));
  expect(await loadConfig(stored, NAMED)).toEqual(parseConfig(NAMED));
  expect(hasDefaultSyntax(parseConfig({ ...parseConfig(), set: { 'transcode.transferSyntax': 'jpeg-ls' } }))).toBe(
    false,
  );
});

it('drops the mark from a copy that names another syntax', () => {
  const copy = { ...parseConfig(), transferSyntax: 'keep' };
  expect(hasDefaultSyntax(copy)).toBe(false);
  expect(parseConfig(copy)).toEqual(parseConfig({ transferSyntax: 'keep' }));
});
