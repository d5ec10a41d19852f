import type { Rule } from '../../deid/rules/rule.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { suggest } from '../../errors/suggest.ts';
import { isSettings, type Settings } from '../files/settings-layers.ts';
import type { Locator } from '../parse-config.ts';
import { configSchema } from '../schema/config-schema.ts';
import { findAction, type KitwareTag, kitwareRules, parametersOf, parseAction, parseTuple } from './kitware-actions.ts';
import { type ForeignEntry, parseHexWord, translateAll } from './translation.ts';

export const isDictionary = (file: Settings): boolean => Object.keys(file).some((key) => /^[([]|^\w+ *,/.test(key));

function dictionaryEntry(tuple: string, entry: unknown): Rule[] {
  const fields = isSettings(entry) ? entry : { action: entry };
  if (typeof fields.action !== 'string') throw new ConfigError('an entry is an action, or an object with "action".');
  const action = parseAction(fields.action);
  const names = parametersOf(action);
  const unknown = Object.keys(fields).find((name) => name !== 'action' && !names.includes(name));
  if (unknown !== undefined) throw new ConfigError(`${action} takes no "${unknown}".${suggest(unknown, names)}`);
  const given = names.map((name) => fields[name]);
  return kitwareRules(parseTuple(tuple), action, given);
}

/** dicom-anonymizer's dictionary: actions by tuple. */
export const dictionaryRules = (file: Settings, locate: Locator): Rule[] =>
  translateAll(
    Object.entries(file).map(([tuple, entry]) => ({
      place: locate([tuple]),
      translate: () => dictionaryEntry(tuple, entry),
    })),
  );

export const isExtraRules = (file: Settings): boolean =>
  !Object.keys(file).some((key) => key === 'action' || Object.hasOwn(configSchema.shape, key)) &&
  Object.entries(file).some(([key, tags]) => findAction(key) || (Array.isArray(tags) && Array.isArray(tags[0])));

function parsePair(words: unknown): KitwareTag {
  if (typeof words === 'string' && words.includes(',')) return parseTuple(words);
  if (!Array.isArray(words)) throw new ConfigError('a tag is a pair such as ["0x0008", "0x0012"].');
  return parseTuple(words.map((word) => `0x${parseHexWord(word).toString(16)}`).join(', '));
}

function actionEntries(name: string, tags: unknown, locate: Locator): ForeignEntry[] {
  const action = findAction(name);
  if (!action || !Array.isArray(tags)) {
    const translate = () => {
      throw new ConfigError(`${parseAction(name)} needs a list of tags, such as [["0x0008", "0x0012"]].`);
    };
    return [{ place: locate([name]), translate }];
  }
  return tags.map((words, index) => ({
    place: locate([name, index]),
    translate: () => kitwareRules(parsePair(words), action),
  }));
}

/** The extra rules of dicom-anonymizer's fork: tags by action. */
export const extraRules = (file: Settings, locate: Locator): Rule[] =>
  translateAll(Object.entries(file).flatMap(([name, tags]) => actionEntries(name, tags, locate)));
