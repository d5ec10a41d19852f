import { expect, it } from 'vitest';
import { ConfigFile } from '../../../review/settings/config-file.ts';
import { pipelineView, saveChanges, withChanges } from '../../../review/settings/pipeline-settings.ts';
import { hasDefaultSyntax } from '../../../shared/config/default-syntax.ts';
import { workspace } from '../../support/workspace.js';

const change = (parameter, value) => [{ node: 'transcode', parameter, value }];
const shown = ({ nodes }) => nodes.find(({ name }) => name === 'transcode').parameters.transferSyntax;

it('tells the default syntax from a named jpeg-ls, in the form, the preview and the file', async () => {
  const { write, path, read } = workspace();
  await write('site.yaml', 'preset: research\n');
  const file = new ConfigFile(path('site.yaml'));
  expect(shown(await pipelineView(file))).toBeUndefined();
  expect(hasDefaultSyntax(withChanges(await file.load(), change('verify', true)))).toBe(true);
  expect(hasDefaultSyntax(withChanges(await file.load(), change('transferSyntax', 'jpeg-ls')))).toBe(false);

  expect(shown(await saveChanges(file, change('transferSyntax', 'jpeg-ls')))).toBe('jpeg-ls');
  expect(String(read('site.yaml'))).toContain('jpeg-ls');
  expect(shown(await saveChanges(file, change('transferSyntax', null)))).toBeUndefined();
  expect(String(read('site.yaml'))).toBe('preset: research\n');
});
