import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

function holdsStudies(folder: string): boolean {
  try {
    return readdirSync(folder).some((name) => /^[\d.]+$/.test(name) && existsSync(join(folder, name, 'study.json')));
  } catch {
    // A folder above one's own often cannot be listed.
    return false;
  }
}

/** Whether a real path is, or is below, a folder that its manifests show to be a release. */
export const isInRelease = (path: string): boolean =>
  holdsStudies(path) || (dirname(path) !== path && isInRelease(dirname(path)));
