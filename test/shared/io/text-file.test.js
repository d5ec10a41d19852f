import { expect, test } from 'vitest';
import { loadConfig } from '../../../shared/config/load-config.ts';
import { decodeTextFile } from '../../../shared/io/text-file.ts';
import { workspace } from '../../support/workspace.js';

const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
const WIDE = {
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-32LE': utf32,
  'UTF-32BE': (text) => utf32(text).swap32(),
};

test.each(Object.keys(WIDE))('reads %s with and without its mark', (encoding) => {
  // U+4E00 has its zero byte on the other side.
  for (const text of ['a: 1', 'project: trial\n', '一番,患者番号\n𠮷田一郎,S1\n']) {
    for (const mark of ['', '\ufeff']) expect(decodeTextFile(WIDE[encoding](mark + text))).toBe(text);
  }
});

test('takes no stray zero byte, and no run of them, for a wide encoding', () => {
  const text = 'project: café\n';
  for (const zeros of [1, 2, 3, 5, 4096].map((count) => '\0'.repeat(count))) {
    for (let at = 0; at <= text.length; at++) {
      const damaged = text.slice(0, at) + zeros + text.slice(at);
      expect(decodeTextFile(Buffer.from(damaged))).toBe(damaged);
    }
  }
});

test.each(['utf8', 'utf16le'])('names the line of a zero byte in settings and in rules (%s)', async (encoding) => {
  const space = workspace();
  await space.write('site.yaml', Buffer.from('rules:\n  - { tag: StationName, action: remove }\0\n', encoding));
  const fault = 'site.yaml, line 2: there is a zero byte';
  await expect(loadConfig(space.path('site.yaml'))).rejects.toThrow(fault);
  await expect(loadConfig(undefined, {}, [space.path('site.yaml')])).rejects.toThrow(fault);
});
