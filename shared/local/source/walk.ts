import { lstatSync, readdirSync, type Stats, statSync } from 'node:fs';
import { basename, sep } from 'node:path';
import type { Member } from '../../archives/archive.ts';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import { errorCode } from '../../errors/machine-fault.ts';
import type { Input } from '../../release/ports.ts';
import { isWithin, nameFromBytes, realPath, systemPath } from '../paths/paths.ts';

/** Its `id` is its absolute path. */
export interface SourceFile extends Input {
  readonly kind: 'file';
  readonly relativePath: string;
  readonly size: number;
  /** For a file in an archive, whose `id` is then the outermost archive's path and its own name. */
  readonly packed?: { readonly archive: string; readonly member: Member };
}

export type SourceEntry =
  | SourceFile
  | { readonly kind: 'unreadable'; readonly id: string; readonly cause: string }
  | { readonly kind: 'passed-over'; readonly id: string; readonly reason: 'not-a-file' | 'link-loop' };

function namesIn(folder: string): string[] {
  const names = readdirSync(systemPath(folder));
  if (!names.some((name) => name.includes('\ufffd'))) return names.sort();
  return readdirSync(systemPath(folder), 'buffer').map(nameFromBytes).sort();
}

/** Every file below `source`, in a fixed order. Links are followed, but never in a circle or into `excluded`. */
export function* walk(
  source: string,
  excluded: readonly string[] = [],
  only?: (path: string) => boolean,
): Generator<SourceEntry> {
  function* visit(id: string, relativePath: string, ancestors: readonly string[]): Generator<SourceEntry> {
    let stats: Stats;
    let isLink: boolean;
    let names: string[] = [];
    try {
      stats = lstatSync(systemPath(id));
      isLink = stats.isSymbolicLink();
      if (isLink) stats = statSync(systemPath(id));
      if (stats.isDirectory()) names = namesIn(id);
    } catch (error) {
      yield errorCode(error) === 'ELOOP'
        ? { kind: 'passed-over', id, reason: 'link-loop' }
        : { kind: 'unreadable', id, cause: describeLocalFault(error) };
      return;
    }
    const real = isLink || stats.isDirectory() ? realPath(id) : undefined;
    const isExcluded = real !== undefined && excluded.some((folder) => isWithin(real, folder));
    // A link to a folder above the source comes back to it too, and would first take in all that lies beside it.
    const leadsBack =
      real !== undefined && ancestors.some((folder) => (isLink ? isWithin(folder, real) : folder === real));
    if (leadsBack || (isLink && isExcluded)) yield { kind: 'passed-over', id, reason: 'link-loop' };
    else if (stats.isFile()) {
      if (only && !only(id)) return;
      const { size, mtimeMs, ctimeMs } = stats;
      yield {
        kind: 'file',
        id,
        relativePath: relativePath || basename(id),
        size,
        version: `${size}:${mtimeMs}:${ctimeMs}`,
      };
    } else if (!stats.isDirectory()) yield { kind: 'passed-over', id, reason: 'not-a-file' };
    else if (!isExcluded) {
      const [prefix, lineage] = [relativePath && `${relativePath}/`, [...ancestors, real ?? id]];
      for (const name of names) yield* visit(id + sep + name, prefix + name, lineage);
    }
  }
  yield* visit(source, '', []);
}
