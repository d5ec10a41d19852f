import type { ArchiveEntry } from '../archive.ts';

/** By the entry that marks the format, and the folders that belong to it. */
const FORMATS: readonly (readonly [mark: RegExp, folders: RegExp])[] = [
  // Office Open XML and XPS.
  [/^\[Content_Types]\.xml$/i, /^(word|xl|ppt|visio|docProps|docMetadata|customXml|_rels|Documents|Resources)\//],
  // OpenDocument and EPUB.
  [
    /^mimetype$/,
    /^(META-INF|Pictures|Thumbnails|Configurations2|ObjectReplacements|Object \d+|Basic|OEBPS|OPS|EPUB)\//,
  ],
  // Pages, Numbers and Keynote.
  [/^Index\/Document\.iwa$/, /^(Index|Metadata|Data)\//],
  // Java programs, such as the viewers on patients' discs.
  [/^META-INF\/MANIFEST\.MF$/, /^META-INF\//],
];

const PART =
  /\.(xml|rels|rdf|opf|ncx|x?html?|css|js|json|txt|md|properties|class|fdseq|png|jpe?g|gif|svg|ico|[to]tf|dll|so)$/i;

/**
 * Whether a ZIP archive is a document. The mark alone is not enough: an export may have a file of that name too,
 * and its images must not be passed over.
 */
export function isDocument(entries: readonly ArchiveEntry[]): boolean {
  return FORMATS.some(
    ([mark, folders]) =>
      entries.some(({ name }) => mark.test(name)) &&
      entries.every(({ name }) => mark.test(name) || folders.test(name) || PART.test(name)),
  );
}
