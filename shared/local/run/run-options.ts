import type { Config } from '../../config/schema/config-schema.ts';
import type { FlatNaming } from '../layouts/flat-names.ts';
import type { RunListeners } from './process-inputs.ts';

/** What `runFolder` reads, where it writes, and how. */
export interface RunOptions extends RunListeners {
  /** A file, or a folder to walk. */
  readonly source: string;
  readonly output: string;
  readonly config: Config;
  /** Names files by modality and UID, in place of the UID layout's folders and manifests. */
  readonly naming?: FlatNaming | undefined;
  /** Default: `.airlock`. */
  readonly state?: string | undefined;
  /** Default: `AIRLOCK_KEY`, else the state folder's key. */
  readonly key?: string | undefined;
  /** Worker threads. Default: one per core. */
  readonly jobs?: number | undefined;
  /** How long an object may make no progress before it is held. Default: 300. */
  readonly stallSeconds?: number | undefined;
  /** Lets a file that the product did not write go where it is in the way. Otherwise the input fails. */
  readonly overwrite?: boolean | undefined;
  /** Also makes again what is up to date. */
  readonly redo?: boolean | undefined;
  /** Leaves out the files, by absolute path, for which it is false. */
  readonly only?: ((path: string) => boolean) | undefined;
}

export type RunPaths = Readonly<Record<'source' | 'output' | 'state', string>>;
