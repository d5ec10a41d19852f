export interface SeriesRef {
  readonly study: string;
  readonly series: string;
}

export interface InstanceRef extends SeriesRef {
  readonly instance: string;
}

export const seriesPath = ({ study, series }: SeriesRef, file: string): string => `${study}/${series}/${file}`;
export const instancePath = (ref: InstanceRef): string => seriesPath(ref, `${ref.instance}.dcm`);
export const studyManifestPath = (study: string): string => `${study}/study.json`;

const RELEASED_PATH = /^\d[\d.]*\/(study\.json|\d[\d.]*\/(series\.json|(thumbnail|\d[\d.]*)\.(dcm|jpg|png|webp)))$/;
const STEP_FILE = /^(\d[\d.]*\/){2}(step-files\.json|[a-z][\w.-]*\.(stack-\d+|\d[\d.]*)\.\w[\w.-]*)$/;

/** Whether a release in the UID layout could have a file of this name. No such name leads out of a folder. */
export const isReleasedPath = (path: string): boolean => RELEASED_PATH.test(path) || STEP_FILE.test(path);
