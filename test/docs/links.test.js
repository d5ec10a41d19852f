import { existsSync, globSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { describe, expect, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };

const ROOT = join(import.meta.dirname, '../..');
const find = (patterns) => globSync(patterns, { cwd: ROOT }).map((path) => path.replaceAll('\\', '/'));
const PAGES = find(['*.md', 'docs/**/*.md']);
/** npm adds the last three to any package. */
const SHIPPED = [...manifest.files, 'README.md', 'LICENSE', 'package.json'];
const FOLDERS = '.ci bench bin cli docs events examples functions infra review schema scripts shared test'.split(' ');
const SOURCES = find([`{${FOLDERS}}/**/*.{ts,js,py,sh,html,yaml}`, '*.{ts,yaml}', '.ci/*']);

const exists = (path) => existsSync(join(ROOT, path));
const isShipped = (path) => SHIPPED.some((entry) => path === entry || path.startsWith(`${entry}/`));
const withoutBlocks = (text) => text.replace(/^ *```[\s\S]*?^ *```/gm, '');
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

function relativeLinks(text) {
  const prose = withoutBlocks(text).replace(/`[^`\n]*`/g, '');
  const targets = [...prose.matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)/gm)].map((match) => match[1] ?? match[2]);
  return targets.filter((target) => !/^[a-z]+:/.test(target));
}

/** As GitHub names headings: lower case, without punctuation, and numbered from the second of a name. */
function anchorsOf(text) {
  const counts = new Map();
  return [...withoutBlocks(text).matchAll(/^#+ +(.+)$/gm)].map(([, heading]) => {
    const name = heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    const earlier = counts.get(name) ?? 0;
    counts.set(name, earlier + 1);
    return earlier > 0 ? `${name}-${earlier}` : name;
  });
}

function brokenLinks(page, text = read(page)) {
  return relativeLinks(text).filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file && posix.join(posix.dirname(page), decodeURIComponent(file));
    if (target && !(exists(target) && isShipped(target))) return true;
    return anchor !== undefined && !anchorsOf(target ? read(target) : text).includes(anchor);
  });
}

/** The repository's paths that a page cites as code. */
function citedPaths(text) {
  const code = text.match(/^ *```[\s\S]*?^ *```|`[^`\n]*`/gm) ?? [];
  const path = new RegExp(`(?<![\\w/.-])(?:\\./)?((?:${FOLDERS.join('|')})/[\\w./-]*)`, 'g');
  return code.flatMap((part) => [...part.matchAll(path)].map(([, cited]) => cited));
}

const namedPages = (text) => text.match(/\bdocs\/[\w/-]+\.md/g) ?? [];

describe('the manual', () => {
  it.each(PAGES)('links only to files and headings that the package ships, in %s', (page) => {
    expect(isShipped(page)).toBe(true);
    expect(brokenLinks(page)).toEqual([]);
  });

  it.each(PAGES)('cites only paths and npm scripts that exist, in %s', (page) => {
    const scripts = [...read(page).matchAll(/npm run (?:-s )?([\w:-]+)/g)].map(([, name]) => name);
    expect(citedPaths(read(page)).filter((path) => !exists(path))).toEqual([]);
    expect(scripts.filter((name) => !(name in manifest.scripts))).toEqual([]);
  });

  it("lists each page once in the README's table", () => {
    const rows = read('README.md').match(/^\|.*$/gm);
    expect(['README.md', ...relativeLinks(rows.join('\n'))].sort()).toEqual(PAGES.toSorted());
  });

  it('has every page that a message or a comment in the source names', () => {
    const named = SOURCES.filter((file) => file !== 'test/docs/links.test.js').flatMap((file) =>
      namedPages(read(file)).map((page) => ({ file, page })),
    );
    expect(named).not.toEqual([]);
    expect(named.filter(({ page }) => !exists(page))).toEqual([]);
  });

  it('would be told of a link to a file that only the repository has', () => {
    expect(brokenLinks('docs/new.md', '[a](../index.ts) [b](../schema/config.schema.json)')).toEqual(['../index.ts']);
  });

  it('finds the paths in code, and not in prose', () => {
    const text = 'test/prose `shared/a.ts` `node cli/b.ts` `s3://x/test/c`\n```\nplugins: [./examples/d.js]\n```';
    expect(citedPaths(text)).toEqual(['shared/a.ts', 'cli/b.ts', 'examples/d.js']);
  });

  it('would be told of a missing file or heading, but not of one in code', () => {
    const text = [
      '## The `run` command',
      '[a](#the-run-command) [b](#gone) [c](gone.md) [d](../README.md#gone) [e](../LICENSE) `[f](code.md)`',
      '```sh\n# comment\n[g](code.md)\n```',
      '[h](#comment) [i](https://example.org/gone.md)',
    ].join('\n');
    expect(brokenLinks('docs/new.md', text)).toEqual(['#gone', 'gone.md', '../README.md#gone', '#comment']);
  });
});
