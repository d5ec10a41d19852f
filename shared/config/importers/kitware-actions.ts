import type { Rule } from '../../deid/rules/rule.ts';
import { formatTag, groupOf, lookUp } from '../../dicom/dictionary.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { suggest } from '../../errors/suggest.ts';
import { patternFromPython, replacementFromPython } from './python-regex.ts';
import { parseHexWord, tagOf, translateAll } from './translation.ts';

export interface KitwareTag {
  readonly tag: number;
  readonly mask?: number;
}

/**
 * This product's action for each of dicom-anonymizer's: on a UID, and on anything else. Where a name offers a choice,
 * such as `delete_or_empty`, the choice is that tool's.
 */
const ACTIONS = {
  replace: ['map-uid', 'dummy'],
  empty: ['empty', 'empty'],
  delete: ['remove', 'remove'],
  keep: ['keep', 'keep'],
  clean: ['map-uid', 'clean'],
  replace_UID: ['map-uid', 'map-uid'],
  empty_or_replace: ['map-uid', 'dummy'],
  delete_or_empty: ['empty', 'empty'],
  delete_or_replace: ['map-uid', 'dummy'],
  delete_or_empty_or_replace: ['map-uid', 'dummy'],
  delete_or_empty_or_replace_UID: ['map-uid', 'empty'],
  replace_with_value: ['set', 'set'],
  regexp: ['regex', 'regex'],
} as const;

export type KitwareAction = keyof typeof ACTIONS;

const bare = (name: string) =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]/g, '');

/** Older releases spell the names in camel case. */
export const findAction = (name: string): KitwareAction | undefined =>
  (Object.keys(ACTIONS) as KitwareAction[]).find((action) => bare(action) === bare(name));

export function parseAction(name: string): KitwareAction {
  const action = findAction(name);
  if (action) return action;
  const names = Object.keys(ACTIONS);
  throw new ConfigError(`"${name}" is not an action.${suggest(name, names) || ` Use one of ${names.join(', ')}.`}`);
}

export const parametersOf = (action: KitwareAction): readonly string[] =>
  action === 'regexp' ? ['find', 'replace'] : action === 'replace_with_value' ? ['value'] : [];

/** A Python tuple: `(0x0010, 0x0020)`, `(16, 32)`, or four numbers for a range. DICOM's `(0010,0020)` is read too. */
export function parseTuple(text: string): KitwareTag {
  const words = text
    .trim()
    .replace(/^[([]|,?\s*[)\]]$/g, '')
    .split(',')
    .map((word) => word.trim());
  if (words.length !== 2 && words.length !== 4) {
    throw new ConfigError(`"${text}" is not a tag. Write (0x0010, 0x0020), or (group, element, mask, mask).`);
  }
  const isDecimal = (word: string) => /^(0|[1-9]\d*)$/.test(word) && Number(word) <= 0xffff;
  if (words.every((word) => isDecimal(word) && word.length === 4)) {
    throw new ConfigError(`"${text}" could be decimal or hex. Write hex with 0x, as in (0x0010, 0x0020).`);
  }
  const isPython = words.every((word) => isDecimal(word) || /^0x/i.test(word));
  const [group = 0, element = 0, groupMask, elementMask = 0] = words.map((word) =>
    isPython && isDecimal(word) ? Number(word) : parseHexWord(word),
  );
  const tag = tagOf(group, element);
  return groupMask === undefined ? { tag } : { tag, mask: tagOf(groupMask, elementMask) };
}

export function kitwareRules({ tag, mask }: KitwareTag, action: KitwareAction, given: readonly unknown[] = []): Rule[] {
  const [first = '', second = ''] = parametersOf(action).map((name, index) => {
    const argument = given[index];
    if (typeof argument !== 'string') throw new ConfigError(`${action} needs "${name}", as text.`);
    return argument;
  });
  // The file meta information is always written anew.
  if (mask === undefined && groupOf(tag) === 2) return [];
  const selector = { tag: mask === undefined ? formatTag(tag) : `${formatTag(tag)}&${formatTag(mask)}` };
  if (action === 'replace_with_value') return [{ ...selector, action: 'set', value: first, create: false }];
  if (action === 'regexp') {
    return [
      { ...selector, action: 'regex', pattern: patternFromPython(first), replace: replacementFromPython(second) },
    ];
  }
  const [forUids, forOthers] = ACTIONS[action];
  const vr = mask === undefined ? lookUp(tag)?.vrs[0] : undefined;
  if (vr || forUids === forOthers) return [{ ...selector, action: vr === 'UI' ? forUids : forOthers }];
  return [
    { ...selector, action: forOthers },
    { ...selector, vr: 'UI', action: forUids },
  ];
}

/** The words of every `-t TAG ACTION [ARGS]`, one after the other. */
export function tagFlagRules(words: readonly string[]): Rule[] {
  const rules: Rule[] = [];
  for (let at = 0; at < words.length; ) {
    const [tuple = '', name = '', ...rest] = words.slice(at);
    const translate = () => kitwareRules(parseTuple(tuple), parseAction(name), rest);
    rules.push(...translateAll([{ place: `-t ${tuple}`, translate }]));
    at += 2 + parametersOf(parseAction(name)).length;
  }
  return rules;
}
