import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { loadConfig } from '../../shared/config/load-config.ts';
import { loadCatalog, planOf } from '../../shared/config/pipeline/catalog.ts';
import type { Config } from '../../shared/config/schema/config-schema.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { DraftFile } from '../../shared/io/temporary-files.ts';
import { realPath } from '../../shared/local/paths/paths.ts';
import { applyEdit, type SettingsEdit } from './settings-edit.ts';

type Check = (after: Config) => void;

/** The configuration that the page edits. It is read anew each time, as an editor may have it open too. */
export class ConfigFile {
  /** Undefined without --config, when the defaults are shown and nothing can be saved. */
  readonly #given: string | undefined;
  #lastSave: Promise<unknown> = Promise.resolve();

  constructor(path: string | undefined) {
    this.#given = path;
  }

  get path(): string {
    return this.#given ?? '';
  }

  load(): Promise<Config> {
    return loadConfig(this.#given);
  }

  /** Replaces the file at once, and only with one that loads and that `check` does not throw on. */
  save(edits: readonly SettingsEdit[], check?: Check): Promise<void> {
    const saving = this.#lastSave.then(() => this.#save(edits, check));
    this.#lastSave = saving.catch(() => {});
    return saving;
  }

  async #save(edits: readonly SettingsEdit[], check: Check | undefined): Promise<void> {
    if (this.#given === undefined || !existsSync(this.#given))
      throw new ConfigError('There is no file to save to. Start airlock review with --config FILE.');
    const target = realPath(this.#given);
    const bytes = readFileSync(target);
    if (!isUtf8(bytes) || bytes.includes(0)) throw new ConfigError(`Save ${this.path} as UTF-8 to edit it here.`);
    const before = await this.load();
    const { mode } = statSync(target);
    // The edit is validated beside the given path, so that relative paths resolve the same. That path may be a link.
    const [trial, draft] = [new DraftFile(this.#given, { mode }), new DraftFile(target, { mode })];
    try {
      const text = edits.reduce(applyEdit, String(bytes));
      trial.write(text);
      draft.write(text);
      const after = await loadConfig(trial.path).catch(({ message }) => {
        throw new ConfigError(message.replaceAll(trial.path, `Not saved: ${this.path}`));
      });
      planOf(after, loadCatalog(after));
      check?.(after);
      if (!changesOnly(before, after, edits))
        throw new ConfigError(`Not saved: ${this.path} is written in a way that cannot be edited safely here.`);
      if (!readFileSync(target).equals(bytes)) throw new ConfigError(`Not saved: ${this.path} has just been changed.`);
      draft.commit();
    } finally {
      trial.discard();
      draft.discard();
    }
  }
}

/** An alias or a merge key could make an edit lose rules, or reach other settings. */
function changesOnly(before: Config, after: Config, edits: readonly SettingsEdit[]): boolean {
  const [old, next]: [Record<string, unknown>, Record<string, unknown>] = [before, after];
  return Object.keys({ ...old, ...next }).every((name) => {
    // It follows from `transferSyntax`.
    if (name === 'isDefaultSyntax') return true;
    const own = edits.filter(({ path }) => path[0] === name);
    if (own.some(({ append }) => append === undefined)) return true;
    const expected = own.length === 0 ? old[name] : [old[name], own.map(({ append }) => append)].flat();
    return isDeepStrictEqual(next[name], expected);
  });
}
