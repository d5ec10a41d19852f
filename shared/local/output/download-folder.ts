import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { Tag } from '../../dicom/dictionary.ts';
import type { DownloadTarget } from '../../release/download/download-target.ts';
import { copiesListedIn, type TranscodedCopy } from '../../release/download/transcoded-copies.ts';
import { systemPath } from '../paths/paths.ts';
import { withFile } from '../source/file-source.ts';
import { FolderStore, type StagedFile } from './folder-store.ts';
import { GuardedFolder, type GuardOptions } from './guarded-folder.ts';
import { headAt } from './own-header.ts';

/** A line of JSON for each transcoded copy that the series' manifest does not list yet. */
const NOTES = '.airlock-download';

/** A copy of a stack's release. It has no state, so its own files are known by the manifests of earlier downloads. */
export class DownloadFolder extends GuardedFolder implements DownloadTarget<StagedFile> {
  readonly #root: string;
  readonly #own: Set<string>;

  constructor(root: string, staging: string, options: GuardOptions = {}) {
    const own = new Set<string>();
    super(new FolderStore(root, staging), own, options);
    this.#root = root;
    this.#own = own;
  }

  /** A file that has an instance's name and is not DICOM is a damaged copy, which a download may replace. */
  override async requireOwn(path: string, next?: StagedFile): Promise<void> {
    const isSpoilt = path.endsWith('.dcm') && !(await headAt(this, path, Tag.SOPInstanceUID));
    if (!isSpoilt) await super.requireOwn(path, next);
  }

  recognize(sha256: string): void {
    this.#own.add(sha256);
  }

  readStaged<Result>({ temporary }: StagedFile, use: (source: ByteSource) => Promise<Result>): Promise<Result> {
    return withFile(temporary, use);
  }

  async copiesIn(series: string): Promise<TranscodedCopy[]> {
    const textOf = async (name: string) =>
      String((await this.read(`${series}/${name}`, (source) => source.read(0, source.size))) ?? '');
    return [await textOf('series.json'), ...(await textOf(NOTES)).split('\n')].flatMap(copiesListedIn);
  }

  noteCopy(series: string, copy: TranscodedCopy): void {
    mkdirSync(systemPath(join(this.#root, series)), { recursive: true });
    // The break comes first, as a crash may have left half a line.
    appendFileSync(this.#notesOf(series), `\n${JSON.stringify({ instances: [copy] })}`);
  }

  dropNotes(series: string): void {
    rmSync(this.#notesOf(series), { force: true });
  }

  #notesOf(series: string) {
    return systemPath(join(this.#root, series, NOTES));
  }
}
