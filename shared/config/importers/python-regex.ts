import { ConfigError } from '../../errors/config-error.ts';

const WORD = String.raw`\p{L}\p{N}_`;
const TOKEN = /\[\^?\]?(?:[^\]\\]|\\.)*\]|\\u[\da-fA-F]{4}|\\.|\{,\d+\}/gs;

/** Python's classes cover all of Unicode and RE2's only ASCII, which would leave the ü of a name behind. */
function escapeInRe2(escaped: string, isInClass: boolean): string {
  if (escaped.startsWith('\\u')) return `\\x{${escaped.slice(2)}}`;
  if (escaped === '\\w') return isInClass ? WORD : `[${WORD}]`;
  if (escaped === '\\W' && !isInClass) return `[^${WORD}]`;
  return { '\\d': '\\p{Nd}', '\\D': '\\P{Nd}', '\\Z': '\\z' }[escaped] ?? escaped;
}

/** A pattern for Python's `re`, in RE2 syntax. What RE2 cannot do is left for it to refuse. */
export const patternFromPython = (pattern: string): string =>
  pattern.replace(TOKEN, (token) => {
    if (token.startsWith('{')) return `{0${token.slice(1)}`;
    if (token.startsWith('\\')) return escapeInRe2(token, false);
    return token.replace(/\\u[\da-fA-F]{4}|\\./gs, (escaped) => escapeInRe2(escaped, true));
  });

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\', n: '\n', r: '\r', t: '\t', f: '\f' };

/** A replacement for `re.sub`, as a rule's `replace`. */
export const replacementFromPython = (template: string): string =>
  template.replace(/\$|\\(?:g<(\w+)>|([1-9]\d?)|(.?))/gs, (token, name, number, character: string) => {
    if (token === '$') return '$$';
    if (name ?? number) return `\${${name ?? number}}`;
    const meant = ESCAPES[character];
    if (meant === undefined && /^[a-z0]?$/i.test(character)) {
      throw new ConfigError(`the replacement cannot hold ${token}. A group is \\1 or \\g<name>, and a backslash \\\\.`);
    }
    return meant ?? token.replace('$', '$$$$');
  });
