import { statSync } from 'node:fs';
import { archiveOf, enclosingIds } from '../../archives/member-id.ts';
import type { OtherInputs } from '../../release/duplicates/duplicate-rules.ts';
import type { Input, Ledger } from '../../release/ports.ts';
import { isAbsent, isWithin, systemPath } from '../paths/paths.ts';
import type { WorkerPool } from '../workers/worker-pool.ts';
import type { Located } from '../workers/worker-protocol.ts';
import { memberOf } from './archive-members.ts';
import type { SourceFile } from './walk.ts';

const ARCHIVES_REMEMBERED = 8;

/** The size and the time of the last write. The rest of a version changes with a rename or a new permission, too. */
export const contentStampOf = ({ version }: Input): string => version.split(':', 2).join(':');

export const locate = ({ id, packed }: SourceFile): Located => ({
  source: packed?.archive ?? id,
  member: packed?.member,
});

/** The file on disk that has an input: itself, or its archive. */
export const fileOf = (id: string): string | undefined => [id, archiveOf(id)].find((path) => path && !isAbsent(path));

/** Whether the path of an input now has other content, or none. One that cannot be reached may still have it. */
export function isNoLongerThere(input: Input): boolean {
  const file = fileOf(input.id);
  if (file === undefined) return true;
  try {
    const { size, mtimeMs } = statSync(systemPath(file));
    return `${size}:${mtimeMs}` !== contentStampOf(input);
  } catch {
    return false;
  }
}

export interface FolderSources extends Required<OtherInputs> {
  /** Every input of the run has been processed once. */
  endWalk(): void;
}

export interface SourceParts {
  readonly configuration: string;
  readonly source: string;
  readonly only?: ((path: string) => boolean) | undefined;
  readonly ledger: Pick<Ledger, 'entryOf'>;
  readonly pool: WorkerPool;
}

/** What a run knows of its other inputs, and of those of earlier runs. */
export function folderSources({ configuration, source, only, ledger, pool }: SourceParts): FolderSources {
  const archives = new Map<string, Map<string, SourceFile>>();
  let isWalkOver = false;

  async function checksumOf(id: string, within: SourceFile): Promise<string | undefined> {
    let members = archives.get(within.id);
    if (!members) {
      const content = await pool.run('checksum', locate(within));
      if (typeof content === 'string') return within.id === id ? content : undefined;
      if (archives.size >= ARCHIVES_REMEMBERED) archives.clear();
      const listed = 'members' in content ? content.members.map((member) => memberOf(within, member)) : [];
      members = new Map(listed.map((member) => [member.id, member]));
      archives.set(within.id, members);
    }
    const next = [id, ...enclosingIds(id)].map((each) => members.get(each)).find(Boolean);
    return next && checksumOf(id, next);
  }

  async function checksumAt(id: string): Promise<string | undefined> {
    const file = fileOf(id);
    return file && checksumOf(id, { kind: 'file', id: file, relativePath: '', size: 0, version: '' });
  }

  function isInRun(id: string): boolean {
    const file = fileOf(id);
    return file !== undefined && isWithin(file, source) && (only?.(file) ?? true);
  }

  return {
    configuration,
    isInRun,
    endWalk() {
      isWalkOver = true;
    },
    async isGone(id) {
      if (fileOf(id) === undefined) return true;
      // A changed file that the walk has not reached yet may well keep its instance.
      if (!isWalkOver && isInRun(id)) return false;
      const entry = await ledger.entryOf(id);
      return entry !== undefined && isNoLongerThere(entry);
    },
    async isSameSource(id, input) {
      // An earlier source that cannot be read is not known to be the same.
      const theirs = await checksumAt(id).catch(() => undefined);
      return theirs !== undefined && theirs === (await checksumAt(input.id));
    },
  };
}
