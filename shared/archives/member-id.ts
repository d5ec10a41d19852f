const SEPARATOR = '!/';

/** The input id of a file inside an archive. An inner archive is a folder in `name`, so `archive` is a real file. */
export const memberId = (archive: string, name: string): string => archive + SEPARATOR + name;

/** The file that an input came from. A plain path can look like a member's id too, so try that first. */
export function archiveOf(id: string): string | undefined {
  const at = id.lastIndexOf(SEPARATOR);
  return at < 0 ? undefined : id.slice(0, at);
}

/** The ids that archives around an input would have: its file's, and that of each folder within the file. */
export function enclosingIds(id: string): string[] {
  const archive = archiveOf(id);
  if (archive === undefined) return [];
  const name = id.slice(archive.length + SEPARATOR.length);
  return [archive, ...Array.from(name.matchAll(/\//g), ({ index }) => memberId(archive, name.slice(0, index)))];
}
