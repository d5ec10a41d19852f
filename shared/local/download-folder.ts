import { Tag } from '../dicom/dictionary.ts';
import type { Folder, StagedFile } from './output/folder-store.ts';
import { GuardedFolder, type GuardOptions } from './output/guarded-folder.ts';
import { headAt } from './output/own-header.ts';

/** A copy of a stack's release. It has no state, so its own files are known by the manifests of earlier downloads. */
export class DownloadFolder extends GuardedFolder {
  constructor(folder: Folder, options: GuardOptions) {
    super(folder, new Set(), options);
  }

  /** What lies under an instance's name and is not even DICOM is a spoilt copy, which a download is there to mend. */
  override async requireOwn(path: string, next?: StagedFile): Promise<void> {
    const isSpoilt = path.endsWith('.dcm') && !(await headAt(this, path, Tag.SOPInstanceUID));
    if (!isSpoilt) await super.requireOwn(path, next);
  }
}
