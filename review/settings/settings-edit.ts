import {
  isCollection,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Pair,
  parseDocument,
  stringify,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { tidySettingsText } from '../../shared/config/files/settings-text.ts';

/** Appends to a list, or sets a value. Without either, the setting is taken out. */
export interface SettingsEdit {
  readonly path: readonly string[];
  readonly value?: unknown;
  readonly append?: unknown;
}

const JSON_COMMENT = /("(?:[^"\\\n]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\//g;

const nested = (path: readonly string[], value: unknown) => path.reduceRight((inner, key) => ({ [key]: inner }), value);
const startOf = (node: unknown): number => (isNode(node) ? (node.range?.[0] ?? 0) : 0);

/** Where a node's own text ends, before any comment. */
function endOf(node: unknown): number {
  if (isNode(node) && (!isCollection(node) || node.flow)) return node.range?.[1] ?? 0;
  if (isCollection(node)) return endOf(node.items.at(-1));
  return endOf((node as Pair).value ?? (node as Pair).key);
}

/** Edits YAML or JSON in place. Writing the parsed document back would restyle it, and turn 007 into 7. */
export function applyEdit(text: string, { path, value, append }: SettingsEdit): string {
  const { isJson } = tidySettingsText(text);
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const inline = (item: unknown) =>
    isJson
      ? JSON.stringify(item)
      : stringify([item], { collectionStyle: 'flow', lineWidth: 0, version: '1.1', blockQuote: false })
          .trim()
          .slice(2, -2);
  const splice = (from: number, to: number, inserted: string) => text.slice(0, from) + inserted + text.slice(to);
  const lineStart = (at: number) => text.slice(0, at).lastIndexOf('\n') + 1;
  const lineEnd = (at: number) => (text[at - 1] === '\n' ? at - newline.length : at + text.slice(at).search(/\r?\n|$/));
  const indentAt = (at: number) => text.slice(lineStart(at), at).replace('\ufeff', '').replace(/\S/g, ' ');
  const blockValue = (item: unknown, indent: string) =>
    append !== undefined
      ? `${newline}${indent}  - ${inline(append)}`
      : typeof item === 'object' && item && !Array.isArray(item)
        ? Object.entries(item)
            .map(([key, inner]) => `${newline}${indent}  ${inline(key)}: ${inline(inner)}`)
            .join('')
        : ` ${inline(item)}`;

  function addItem(collection: YAMLMap | YAMLSeq, item: string): string {
    const last = collection.items.at(-1);
    if (last === undefined) return splice(startOf(collection) + 1, startOf(collection) + 1, item);
    const end = endOf(last);
    if (!collection.flow) return splice(lineEnd(end), lineEnd(end), newline + indentAt(startOf(collection)) + item);
    const start = startOf(isNode(last) ? last : (last as Pair).key);
    const hasOwnLine = text.slice(lineStart(start), start).trim() === '';
    return splice(end, end, `,${hasOwnLine ? newline + indentAt(start) : ' '}${item}`);
  }

  function remove(map: YAMLMap, pair: Pair): string {
    const [start, end] = [startOf(pair.key), endOf(pair)];
    if (!map.flow) return splice(lineStart(start), lineEnd(end) + newline.length, '');
    const at = map.items.indexOf(pair);
    const next = map.items[at + 1];
    return next ? splice(start, startOf(next.key), '') : splice(at > 0 ? endOf(map.items[at - 1]) : start, end, '');
  }

  function edit(map: YAMLMap | undefined, [key = '', ...rest]: readonly string[]): string {
    const pair = map?.items.find((item) => isScalar(item.key) && item.key.source === key);
    if (pair && rest.length > 0 && isMap(pair.value)) return edit(pair.value, rest);
    if (value === undefined && append === undefined) return map && pair && rest.length === 0 ? remove(map, pair) : text;
    const whole = nested(rest, append === undefined ? value : [append]);
    const written = map?.flow ? ` ${inline(whole)}` : blockValue(whole, map ? indentAt(startOf(map)) : '');
    if (!map) return `${text}${/(^|\n)$/.test(text) ? '' : newline}${key}:${written}${newline}`;
    if (!pair) return addItem(map, `${inline(key)}:${written}`);
    const old = pair.value;
    if (append !== undefined && isSeq(old)) return addItem(old, `${old.flow ? '' : '- '}${inline(append)}`);
    const colon = text.indexOf(':', endOf(pair.key)) + 1;
    const end = Math.max(colon, text.slice(0, endOf(pair)).trimEnd().length);
    if (append === undefined || !isMap(old)) return splice(colon, end, written);
    // A list of one, written without its brackets.
    if (old.flow) return splice(startOf(old), end, `[${text.slice(startOf(old), end)}, ${inline(append)}]`);
    const indent = indentAt(startOf(old));
    const first = text.slice(startOf(old), lineEnd(end)).replaceAll('\n', '\n  ');
    return splice(startOf(old), lineEnd(end), `- ${first}${newline}${indent}- ${inline(append)}`);
  }

  const bare = isJson
    ? text.replace(JSON_COMMENT, (comment, quoted) => quoted ?? comment.replace(/[^\r\n]/g, ' '))
    : text;
  const { contents } = parseDocument(bare);
  return edit(isMap(contents) ? contents : undefined, path);
}
