import { closeSync, existsSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { SecretKey } from '../../deid/pseudonyms/secret-key.ts';
import { ConfigError } from '../../errors/config-error.ts';
import { DraftFile } from '../../io/temporary-files.ts';
import { decodeTextFile } from '../../io/text-file.ts';
import { realPath } from '../paths/paths.ts';
import { Database } from './database.ts';

export const DEFAULT_STATE = '.airlock';
const SQLITE_BUSY = 5;

/** The key that a state folder holds, or the one that overrides it. Nothing is created. */
export function existingKeyText(folder: string, override = process.env.AIRLOCK_KEY): string | undefined {
  if (override !== undefined) return override;
  const path = join(folder, 'key');
  return existsSync(path) ? decodeTextFile(readFileSync(path)) : undefined;
}

/** Linked into place, so that the key is whole or absent, and two first runs agree on one. */
function createKey(folder: string): string {
  const path = join(folder, 'key');
  const content = `${SecretKey.generateText()}\n`;
  const draft = new DraftFile(path, { mode: 0o600 });
  try {
    draft.write(content, { flush: true });
    try {
      draft.commitIfAbsent();
    } catch {
      // Some volumes have no hard links.
      writeFileSync(path, content, { mode: 0o600, flag: 'wx', flush: true });
    }
  } finally {
    draft.discard();
  }
  return readFileSync(path, 'utf8');
}

/** The key that goes with a state's database: the `existing` one, or for a new state one from `create`. */
export function keyOfState(database: Database, existing: string | undefined, create: () => string): string {
  const known = database.get<{ value: string }>("SELECT value FROM settings WHERE name = 'key'")?.value;
  if (known && existing === undefined)
    throw new ConfigError('The state folder has mappings but no key. Restore its key file, or set AIRLOCK_KEY.');
  const keyText = existing ?? create();
  const { fingerprint } = new SecretKey(keyText);
  if (!known) database.run("INSERT OR IGNORE INTO settings VALUES ('key', ?)", fingerprint);
  else if (known !== fingerprint)
    throw new ConfigError('The state folder was made with another key. Use that key, or give --state a new folder.');
  return keyText;
}

export interface StateOptions {
  /** Overrides the folder's key. Default: `AIRLOCK_KEY`. */
  readonly key?: string | undefined;
  /** Keeps other writers out until `close`. */
  readonly exclusive?: boolean;
}

/** The private folder that holds the key, the mappings and the ledger. */
export class StateFolder {
  readonly path: string;
  readonly keyText: string;
  readonly key: SecretKey;
  readonly database: Database;
  readonly #closers: (() => void)[] = [];

  constructor(folder: string = DEFAULT_STATE, options: StateOptions = {}) {
    this.path = realPath(folder);
    const existing = existingKeyText(this.path, options.key);
    if (existing !== undefined) new SecretKey(existing);
    mkdirSync(this.path, { recursive: true, mode: 0o700 });
    try {
      if (options.exclusive) this.#lock();
      const file = join(this.path, 'state.sqlite');
      if (!existsSync(file)) closeSync(openSync(file, 'a', 0o600));
      this.database = new Database(file);
      this.#closers.push(() => this.database.close());
      this.keyText = keyOfState(this.database, existing, () => createKey(this.path));
      this.key = new SecretKey(this.keyText);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    for (const close of this.#closers.splice(0).reverse()) close();
  }

  /** SQLite's file lock works on every platform, and ends with the process however that dies. */
  #lock(): void {
    const lock = new DatabaseSync(join(this.path, 'lock'));
    this.#closers.push(() => lock.close());
    try {
      lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
    } catch (error) {
      if ((error as { errcode?: number }).errcode !== SQLITE_BUSY) throw error;
      throw new ConfigError(
        'Another run is using this state folder. Wait for it to end, or give --state another folder.',
      );
    }
  }
}
