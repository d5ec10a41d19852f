// On a stack, a path can also be that of a file on this machine which was uploaded.
import { resolve, sep } from 'node:path';
import type { PathCuration } from '../../shared/decisions/open-curation.ts';
import type { Selection } from '../../shared/decisions/select-inputs.ts';
import { fileHolding, judgedSourceReader } from '../../shared/local/source/judged-source.ts';
import { checksumOf } from '../../shared/release/checksum.ts';
import type { LedgerEntry } from '../../shared/release/ports.ts';

const isEmpty = ({ named, under }: Selection) => named.length + under.length === 0;

/** `upload` ends each key with the end of its file's path. The longest comes first. */
function endingsOf(path: string): string[] {
  const names = resolve(path).split(sep).slice(1);
  return names.map((_, at) => names.slice(at).join('/'));
}

/** Fills each empty selection with the inputs whose keys end as its path does, and which have the same bytes. */
export async function withUploaded(curation: PathCuration, selections: readonly Selection[]): Promise<Selection[]> {
  const endings = selections.filter(isEmpty).flatMap(({ path }) => endingsOf(path));
  const atKeys = new Map((endings.length > 0 ? await curation.inputsAt(endings) : []).map((each) => [each.path, each]));
  const readLocal = judgedSourceReader();

  async function uploadedFrom(path: string, entries: readonly LedgerEntry[], key: string): Promise<LedgerEntry[]> {
    const same: LedgerEntry[] = [];
    for (const entry of entries) {
      const id = resolve(path) + entry.id.slice(key.length);
      const local = await readLocal({ id, version: fileHolding(id)?.version ?? '' }, checksumOf);
      if (local !== undefined && local === (await curation.readSource(entry, checksumOf))) same.push(entry);
    }
    return same;
  }

  const results = [...selections];
  for (const [at, selection] of selections.entries()) {
    const { path } = selection;
    for (const ending of isEmpty(selection) ? endingsOf(path) : []) {
      const { named = [], under = [], name = '' } = atKeys.get(ending) ?? {};
      const found = {
        path,
        name,
        named: await uploadedFrom(path, named, name),
        under: await uploadedFrom(path, under, name),
      };
      results[at] = found;
      if (!isEmpty(found)) break;
    }
  }
  return results;
}
