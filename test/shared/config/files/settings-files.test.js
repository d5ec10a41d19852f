import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { exportRules, profileComments } from '../../../../shared/config/export-rules.ts';
import { loadConfig } from '../../../../shared/config/load-config.ts';
import { parseConfig } from '../../../../shared/config/parse-config.ts';
import { configJsonSchema } from '../../../../shared/config/schema/config-schema.ts';
import { workspace } from '../../../support/workspace.js';

async function saved(content) {
  const space = workspace();
  await space.write('site', content);
  return space.path('site');
}
const load = async (content) => loadConfig(await saved(content));
const setting = (value) => `rules:\n  - tag: StudyID\n    action: set\n    value: ${value}\n`;

test.each(['007', '1.10', 'NO', 'true', 'null', '1e3', '0x1F', '~', ''])(
  'the value %j keeps its text',
  async (text) => {
    expect((await load(setting(text))).rules[0].value).toBe(text);
  },
);

test('tags, conditions and names keep their text, while switches and numbers keep their types', async () => {
  const config = await load(`project: 1e3
unkeyedUidProject: 010
vocabulary: [1.50, NO]
trustBurnedInNo: yes
options:
filters:
  - exclude: { 00280301: NO, SliceThickness: { above: 5, exists: true } }
rules:
  - { tag: 00100010, action: set, value: 1.10, create: no }`);
  expect(config).toMatchObject({
    ...{ project: '1e3', unkeyedUidProject: '010', vocabulary: ['1.50', 'NO'], trustBurnedInNo: true, options: [] },
    filters: [{ exclude: { '00280301': 'NO', SliceThickness: { above: 5, exists: true } } }],
    rules: [{ tag: '00100010', value: '1.10', create: false }],
  });
});

const RULE = { tag: 'StudyDescription', action: 'set', value: 'Zürich // a “b”, c' };
const JSON_TEXT = JSON.stringify({ project: 'trial', rules: [RULE] }, null, 2);
const YAML_TEXT = `project: trial\nrules:\n  - tag: "StudyDescription"\n    action: set\n    value: ${RULE.value}\n`;

test.each([
  ['in a Markdown fence', `\`\`\`yaml\n${YAML_TEXT}\`\`\`\n`],
  ['with non-breaking spaces', YAML_TEXT.replaceAll(' ', '\u00a0')],
  ['with typographic quotes in YAML', YAML_TEXT.replace(/"(\w+)"/, '“$1”')],
  ['with typographic quotes in JSON', JSON_TEXT.replace(/"(\w+)"/g, '“$1”')],
  ['with comments', `// the site's\n${JSON_TEXT.replace('"trial",', '"trial", // "ours"\n/* a\nb */')}`],
  ['with trailing commas', JSON_TEXT.replace(/(["\]}])\n/g, '$1,\n')],
  ['with tabs', JSON_TEXT.replaceAll('  ', '\t').replaceAll(': ', ':\t')],
  ['with tabs in YAML', YAML_TEXT.replaceAll('  ', '\t')],
  ['with nulls', JSON_TEXT.replace('"action"', '"when": null, "action"').replace('{', '{"preset": null,')],
  ['with a list of one unwrapped', JSON_TEXT.replace(/[[\]]/g, '')],
  ['in UTF-16', Buffer.from(`\ufeff${YAML_TEXT.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('a file %s gives the same configuration', async (_, content) => {
  expect(await load(content)).toEqual(parseConfig({ project: 'trial', rules: [RULE] }));
});

test('a code page does not matter in a comment', async () => {
  expect((await load(Buffer.from('# Zürich\nproject: trial', 'latin1'))).project).toBe('trial');
});

test.each([
  ['', /is empty/],
  ['# later\n', /is empty/],
  ['project:\n', /line 1: project/],
  [Buffer.from(setting('Zürich'), 'latin1'), /line 4: .*code page/],
  [Buffer.from(setting('"\x83\\\x83t"'), 'latin1'), /line 4: .*code page/],
  [setting('Site #3'), /line 4: a # would cut/],
  [setting('!A'), /line 4: .*quotes/],
  ['project: a\nproject: b', /line 2: .*which of the two/],
  ['{"filters": [{"include": {"Modality": "CT", "Rows": null}}]}', /include.Rows/],
  ['```\nrules:\n  - tag: PatientSx\n    action: keep\n```', /line 3: .*Did you mean PatientSex/],
])('%j is refused with its cause', async (content, message) => {
  await expect(load(content)).rejects.toThrow(message);
});

test('rule files and options add to the configuration, and flags override both', async () => {
  const config = await loadConfig(
    await saved(`preset: strict\noptions: [retain-uids]\n${setting('A')}`),
    { preset: 'basic', options: ['clean-graphics', 'retain-uids'] },
    [await saved(`preset: research\n${setting('B')}`), await saved('- { tag: StudyID, action: set, value: 007 }')],
  );
  expect(config).toMatchObject({ preset: 'basic', options: ['retain-uids', 'clean-graphics'] });
  expect(config.rules.map(({ value }) => value)).toEqual(['A', 'B', '007']);
});

test('exported rules load again to the same configuration, either way', async () => {
  const config = parseConfig({
    ...{ preset: 'research', dateOffset: -7, vocabulary: ['007'], unkeyedUidProject: '', trustBurnedInNo: true },
    filters: [{ include: { '00080060': ['CT', 'MR'], '(0018,0050)': { below: 2.5 } } }],
    rules: [
      { tag: 'ImageComments', action: 'set', value: '“a”,\u00a0b\n```\n#1', create: false },
      { creator: '*', vr: 'LO', action: 'regex', pattern: '(\\d+)', replace: '' },
    ],
  });
  const file = await saved(exportRules(config) + profileComments(config));
  expect(await loadConfig(file)).toEqual(config);
  expect(await loadConfig(undefined, {}, [file])).toEqual(config);
  expect(profileComments(config)).toContain('# (0008,0020) StudyDate: C (retain-modified-dates), in place of Z');
});

const published = readFileSync(new URL('../../../../schema/config.schema.json', import.meta.url), 'utf8');

test('the published JSON Schema is current; "npm run schema" writes it', () => {
  expect(published).toBe(configJsonSchema());
});

test.each([
  [{}, true],
  [{ preset: 'research', dateOffset: 9, rules: [{ ...RULE, when: { Rows: { above: 3 } } }] }, true],
  [{ presets: 'research' }, false],
  [{ options: ['retain-everything'] }, false],
  [{ rules: [{ tag: 'StudyID' }] }, false],
  [{ rules: [{ tag: 'StudyID', action: 'delete' }] }, false],
])('the JSON Schema and the loader agree on %j', async (settings, isValid) => {
  expect(new Ajv({ strict: false }).validate(JSON.parse(published), settings)).toBe(isValid);
  const [{ status }] = await Promise.allSettled([load(JSON.stringify(settings))]);
  expect(status).toBe(isValid ? 'fulfilled' : 'rejected');
});
