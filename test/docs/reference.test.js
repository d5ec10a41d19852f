import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { jsonTable } from '../../scripts/reference/declarations.ts';
import { described } from '../../scripts/reference/markdown.ts';
import { referencePages } from '../../scripts/reference/pages.ts';

const FOLDER = join(import.meta.dirname, '../../docs/reference');

describe('docs/reference', () => {
  it('is current, and describes every flag, setting, field, reason and note (npm run docs)', () => {
    const stored = readdirSync(FOLDER).map((name) => [name, readFileSync(join(FOLDER, name), 'utf8')]);
    expect(Object.fromEntries(stored)).toEqual(referencePages());
  }, 60_000);

  it.each([undefined, '', ' \n'])('refuses %j as a description', (description) => {
    expect(() => described('quality', description)).toThrow('quality has no description');
  });

  it('refuses a nested field that has no comment', () => {
    const field = (name, comment, members = []) => ({ name, comment, jsonType: 'object', members: () => members });
    const stack = field('stack', 'A stack.', [field('rows', 'Its height.'), field('gaps', '')]);
    expect(() => jsonTable(field('Manifest', '', [stack]))).toThrow('stack.gaps has no description');
  });

  it('keeps help text from being read as Markdown', () => {
    expect(described('tag', 'as <name> or *,\n or `--set <a>`')).toBe('as \\<name> or \\*, or `--set <a>`');
  });
});
