import { type Document, isMap, isScalar, isSeq, type Scalar } from 'yaml';

export interface ScalarContext {
  readonly text: string;
  readonly isJson: boolean;
  readonly isUnicode: boolean;
  readonly isText: (key: string) => boolean;
}

export interface AmbiguousScalar {
  readonly offset: number | undefined;
  readonly message: string;
}

const SWITCHES = new Set(['create', 'exists']);
const NUMBERS = new Set(['days', 'above', 'below', 'version']);
const CONDITIONS = new Set(['when', 'include', 'exclude']);
/** Treating these as absent when left empty would silently change the pseudonyms. */
const NEVER_OPTIONAL = new Set(['project', 'unkeyedUidProject']);

export const CODE_PAGE =
  'this text is not ASCII and the file is not Unicode, so its letters depend on a code page. Save the file as UTF-8.';
const HASH = 'a # would cut this value short. Put the value in quotes, or a space after the # of a comment.';

export const isAscii = (text: string): boolean => /^\p{ASCII}*$/u.test(text);

/** A step's parameter can stand for a setting, and is then read as that setting is. */
function settingOf([first = '', second = '', third = '']: readonly string[]): string {
  if (first === 'pipeline' && second === 'parameters') return third;
  return first === 'set' ? second.replace(/^(deidentify|redact)\./, '') : first;
}

function meaningOf(scalar: Scalar, keys: readonly string[], { isJson, isText }: ScalarContext): unknown {
  const [key = '', source = ''] = [keys.at(-1), scalar.source];
  const isTextual = isText(settingOf(keys));
  if (SWITCHES.has(key) || (!isTextual && scalar.type === 'PLAIN')) {
    if (/^(true|yes)$/i.test(source)) return true;
    if (/^(false|no)$/i.test(source)) return false;
  }
  if (!isTextual || NUMBERS.has(key) || scalar.type !== 'PLAIN' || typeof scalar.value === 'symbol')
    return scalar.value;
  return isJson && source === 'null' ? null : source;
}

/** A setting without a value counts as absent. A test in a condition does not, as dropping it would widen the match. */
function isUnset(node: unknown, keys: readonly string[], { isJson }: ScalarContext): boolean {
  if (!isScalar(node) || node.value !== null || NEVER_OPTIONAL.has(keys.at(-1) ?? '')) return false;
  if (isJson && node.source === 'null') return !keys.slice(0, -1).some((key) => CONDITIONS.has(key));
  return keys.length === 1 && /^[a-z]\w*$/.test(keys[0] ?? '') && !CONDITIONS.has(keys[0] ?? '');
}

/** Undoes YAML's guesses at types (007 is not 7, nor NO false), and lists the scalars that are ambiguous. */
export function correctScalarTypes(document: Document, reading: ScalarContext): AmbiguousScalar[] {
  const doubts: AmbiguousScalar[] = [];
  function settle(node: unknown, keys: readonly string[], isListed: boolean): void {
    if (isSeq(node)) for (const item of node.items) settle(item, keys, true);
    else if (isMap(node)) {
      node.items = node.items.filter(({ key, value }) => {
        if (isScalar(key) && typeof key.value !== 'symbol') key.value = key.source?.trim();
        const path = [...keys, isScalar(key) ? String(key.value) : ''];
        // In a list at the top, the keys are a rule's, and `value:` there is an empty text.
        if ((reading.isJson || !isListed) && isUnset(value, path, reading)) return false;
        settle(value, path, false);
        return true;
      });
    } else if (isScalar(node)) {
      const [offset, end] = node.range ?? [];
      if (!reading.isUnicode && !isAscii(reading.text.slice(offset, end))) {
        doubts.push({ offset, message: CODE_PAGE });
      }
      const isCut = node.type === 'PLAIN' && /^ ?#\d/.test(reading.text.slice(end, (end ?? 0) + 3));
      if (isCut && reading.isText(settingOf(keys))) doubts.push({ offset, message: HASH });
      node.value = meaningOf(node, keys, reading);
    }
  }
  settle(document.contents, [], false);
  return doubts;
}
