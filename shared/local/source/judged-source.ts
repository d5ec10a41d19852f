import { enclosingIds } from '../../archives/member-id.ts';
import type { JudgedInputs } from '../../decisions/ports.ts';
import { errorCode } from '../../errors/machine-fault.ts';
import type { Input } from '../../release/ports.ts';
import { memberOf, withInput } from './archive-members.ts';
import { fileOf, locate } from './folder-sources.ts';
import { type SourceFile, walk } from './walk.ts';

const ARCHIVES_REMEMBERED = 8;

/** The file on disk that has an input, as a walk finds it now. */
export function fileHolding(id: string): SourceFile | undefined {
  const path = fileOf(id);
  const [found] = path === undefined ? [] : walk(path);
  return found?.kind === 'file' && found.id === path ? found : undefined;
}

const isAsJudged = ({ id, version }: Input) => fileHolding(id)?.version === version;

/** Reads inputs by their IDs, on this thread. It remembers what the last few archives hold. */
export function judgedSourceReader(): JudgedInputs['read'] {
  const archives = new Map<string, ReadonlyMap<string, SourceFile>>();

  async function membersOf(archive: SourceFile): Promise<ReadonlyMap<string, SourceFile>> {
    const key = JSON.stringify([archive.id, archive.version]);
    const known = archives.get(key);
    if (known) return known;
    const content = await withInput(locate(archive), async () => undefined, { isPartial: true });
    const members = content && 'members' in content ? content.members.map((each) => memberOf(archive, each)) : [];
    const byId = new Map(members.map((member) => [member.id, member]));
    if (archives.size >= ARCHIVES_REMEMBERED) archives.clear();
    archives.set(key, byId);
    return byId;
  }

  async function find(id: string, within: SourceFile | undefined): Promise<SourceFile | undefined> {
    if (!within || within.id === id) return within;
    const members = await membersOf(within);
    return find(id, [id, ...enclosingIds(id)].map((each) => members.get(each)).find(Boolean));
  }

  return async (input, use) => {
    try {
      const file = isAsJudged(input) ? await find(input.id, fileHolding(input.id)) : undefined;
      const read = file && (await withInput(locate(file), async (source) => ({ result: await use(source) }), {}));
      // It may have been written to meanwhile.
      return read && 'result' in read && isAsJudged(input) ? read.result : undefined;
    } catch (error) {
      if (errorCode(error) === 'EACCES' || !isAsJudged(input)) return undefined;
      throw error;
    }
  };
}
