import { expect, test } from 'vitest';
import { applyEdit } from '../../../review/settings/settings-edit.ts';

const RULE = '{ tag: StudyID, action: remove }';
const JSON_RULE = '{"tag":"StudyID","action":"remove"}';

test.each([
  ['no settings', '# soon', `# soon\nrules:\n  - ${RULE}\n`],
  ['no rules', 'project: 007 # id\n# end\n', `project: 007 # id\nrules:\n  - ${RULE}\n# end\n`],
  ['a bare key', 'rules:\nverify: yes\n', `rules:\n  - ${RULE}\nverify: yes\n`],
  ['an empty list', 'rules: [] # none\n', `rules: [${RULE}] # none\n`],
  [
    'block items',
    'rules:\n- tag: A\n  action: keep # why\n\nverify: yes',
    `rules:\n- tag: A\n  action: keep # why\n- ${RULE}\n\nverify: yes`,
  ],
  [
    'a block scalar',
    'rules:\n  - value: |\n      a\nverify: yes',
    `rules:\n  - value: |\n      a\n  - ${RULE}\nverify: yes`,
  ],
  [
    'one rule without a dash',
    'rules:\n  tag: A\n  action: keep\n',
    `rules:\n  - tag: A\n    action: keep\n  - ${RULE}\n`,
  ],
  ['one rule without brackets', 'rules: {tag: A}\n', `rules: [{tag: A}, ${RULE}]\n`],
  ['Windows line ends and a mark', '\ufeffverify: yes\r\n', `\ufeffverify: yes\r\nrules:\r\n  - ${RULE}\r\n`],
  ['JSON', '{\n\t"verify": true\n}\n', `{\n\t"verify": true,\n\t"rules": [${JSON_RULE}]\n}\n`],
  [
    'JSON with comments',
    '{ // site\n  "rules": [\n    {"tag": "A"}\n  ]\n}',
    `{ // site\n  "rules": [\n    {"tag": "A"},\n    ${JSON_RULE}\n  ]\n}`,
  ],
])('appends a rule to a file with %s', (_, text, expected) => {
  expect(applyEdit(text, { path: ['rules'], append: { tag: 'StudyID', action: 'remove' } })).toBe(expected);
});

test.each([
  ['preset: basic # why\n', ['preset'], 'strict', 'preset: strict # why\n'],
  ['options:\n  - a\n  - b\nverify: yes\n', ['options'], ['c'], 'options: [ c ]\nverify: yes\n'],
  ['thumbnail: { size: 9 }\n', ['thumbnail', 'format'], 'png', 'thumbnail: { size: 9, format: png }\n'],
  ['set:\n    a.b: 1\n', ['set', 'a.c'], 'no', 'set:\n    a.b: 1\n    a.c: "no"\n'],
  ['set:\n  a.b: 1\n  a.c: 2\n', ['set', 'a.b'], undefined, 'set:\n  a.c: 2\n'],
  ['{"quality": 9, "verify": true}', ['quality'], undefined, '{"verify": true}'],
  ['{"quality": 9, "verify": true}', ['verify'], undefined, '{"quality": 9}'],
  ['verify: yes\n', ['set', 'a.b'], undefined, 'verify: yes\n'],
])('in %j, sets %j to %j', (text, path, value, expected) => {
  expect(applyEdit(text, { path, value })).toBe(expected);
});
