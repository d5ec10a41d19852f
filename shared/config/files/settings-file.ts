import { readFileSync } from 'node:fs';
import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLError } from 'yaml';
import { ConfigError } from '../../errors/config-error.ts';
import { decodeTextFile, isUnicodeFile, lineWithZeroByte } from '../../io/text-file.ts';
import type { Locator, SettingPath } from '../parse-config.ts';
import { CODE_PAGE, correctScalarTypes, isAscii } from './settings-scalars.ts';
import { tidySettingsText } from './settings-text.ts';

export interface SettingsFile {
  readonly value: unknown;
  readonly locate: Locator;
}

function readUserFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const causes: Record<string, string> = {
      ENOENT: 'there is no such file',
      EISDIR: 'it is a folder',
      EACCES: 'permission denied',
    };
    throw new ConfigError(`${path} cannot be read: ${causes[code ?? ''] ?? code}.`);
  }
}

/** The offset of the setting at `path`, or of the nearest one that encloses it. */
function offsetOf(node: unknown, [step, ...rest]: SettingPath): number | undefined {
  const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
  const child = pair ? pair.value : isSeq(node) && typeof step === 'number' ? node.items[step] : undefined;
  const start = pair ? pair.key : child;
  return isNode(start) ? (offsetOf(child, rest) ?? start.range?.[0]) : undefined;
}

const HINTS: Partial<Record<YAMLError['code'], string>> = {
  BAD_ALIAS: 'Put * in quotes.',
  BAD_DQ_ESCAPE: 'Between double quotes, write a backslash twice.',
  DUPLICATE_KEY: 'It is not clear which of the two is meant: remove one.',
  TAB_AS_INDENT: 'Indent with spaces.',
  TAG_RESOLVE_FAILED: 'Put a value that begins with ! in quotes.',
};

/**
 * Reads YAML, or JSON, which is YAML too, keeping the lines for error messages. `isText` says under
 * which top-level keys a scalar is the text that was typed, whatever it looks like.
 */
export function readSettingsFile(path: string, isText: (key: string) => boolean): SettingsFile {
  const bytes = readUserFile(path);
  const decoded = decodeTextFile(bytes);
  const damaged = lineWithZeroByte(decoded);
  if (damaged)
    throw new ConfigError(`${path}, line ${damaged}: there is a zero byte, so the file is damaged or is not text.`);
  const { text, isJson } = tidySettingsText(decoded);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
  const at = (offset: number | undefined) =>
    offset === undefined ? path : `${path}, line ${lineCounter.linePos(offset).line}`;
  // Later faults mostly follow from the first.
  const fault = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  const isUnicode = isUnicodeFile(bytes);
  if (fault && !isUnicode && !isAscii(text.split('\n')[lineCounter.linePos(fault.pos[0]).line - 1] ?? '')) {
    throw new ConfigError(`${at(fault.pos[0])}: ${CODE_PAGE}`);
  }
  if (fault) throw new ConfigError(`${at(fault.pos[0])}: ${fault.message}. ${HINTS[fault.code] ?? ''}`.trim());

  const doubts = correctScalarTypes(document, { text, isJson, isText, isUnicode });
  if (doubts.length > 0) throw new ConfigError(doubts.map(({ offset, message }) => `${at(offset)}: ${message}`));
  let value: unknown;
  try {
    value = document.toJS();
  } catch (error) {
    throw new ConfigError(`${path}: ${(error as Error).message}`);
  }
  if (value === null || value === '') throw new ConfigError(`${path} is empty. Was it saved?`);
  return { value, locate: (setting) => at(offsetOf(document.contents, setting)) };
}
