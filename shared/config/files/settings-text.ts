import { parseDocument } from 'yaml';

/** Pasted text often has these. A value that needs one must write it as an escape. */
export const UNUSUAL_SPACES = /[\u00a0\u2000-\u200a\u202f]/g;
export const INVISIBLES = /[\u200b\u2060\ufeff]/g;

const FENCE = /^[ \t]*(```|~~~)+[\w ]*$/gm;
const QUOTED = String.raw`"(?:[^"\\\n]|\\.)*"|'[^'\n]*'`;
const TYPOGRAPHIC = String.raw`[“”„"](?:[^"\n\\]|\\.)*?[“”"]|[‘’‚][^'\n]*?[‘’]`;
const VALUE_END = String.raw`(?=[ \t]*(?:[:,\]}#]|//|$))`;
const JSON_COMMENT = new RegExp(String.raw`(${QUOTED})|(?<![^\s,{}[\]"])(?://.*|/\*[\s\S]*?\*/)`, 'g');

/** Where a key or value can begin. In a block, a comma is part of the text unless a bracket came before it. */
const startOf = (isJson: boolean) =>
  isJson ? String.raw`(?<=(?:^|[:,[{])[ \t]*)` : String.raw`(?<=(?:^|^[ -]*- |: |[[{]|[[{].*,)[ \t]*)`;

function straightenQuotes(text: string, isJson: boolean): string {
  if (!/[“”„‘’‚]/.test(text)) return text;
  const strings = new RegExp(
    `(?=["'“”„‘’‚])${startOf(isJson)}(?:(${QUOTED})${VALUE_END}|(?:${TYPOGRAPHIC})${VALUE_END})`,
    'gm',
  );
  return text.replace(strings, (whole, straight) => {
    const quote = /^[‘’‚]/.test(whole) ? "'" : '"';
    return straight ?? quote + whole.slice(1, -1) + quote;
  });
}

/** YAML forbids tabs as indentation. They are read if every usual tab width that parses gives the same settings. */
function expandTabs(text: string): string {
  if (!/^ *\t/m.test(text) || parseDocument(text).errors.length === 0) return text;
  const readings = new Map<string, string>();
  for (const width of [2, 4, 8]) {
    const expanded = text.replace(/^[ \t]+/gm, (indent) => indent.replaceAll('\t', ' '.repeat(width)));
    const document = parseDocument(expanded);
    if (document.errors.length === 0) readings.set(String(document), expanded);
  }
  const [only = text, ...others] = readings.values();
  return others.length === 0 ? only : text;
}

/** Undoes what chats, word processors and JSON's dialects add to settings. Every line keeps its number. */
export function tidySettingsText(source: string): { text: string; isJson: boolean } {
  const bare = source.replace(INVISIBLES, '').replace(UNUSUAL_SPACES, ' ').replace(FENCE, '');
  const isJson = /^\s*[[{]/.test(bare.replace(/\/\*[\s\S]*?\*\/|^[ \t]*(\/\/|#).*/gm, ''));
  const text = straightenQuotes(bare, isJson);
  if (!isJson) return { text: expandTabs(text), isJson };
  const uncommented = text.replace(JSON_COMMENT, (comment, quoted) => quoted ?? comment.replace(/.+/g, ' '));
  return { text: uncommented.replace(/^[ \t]+/gm, ' '), isJson };
}
