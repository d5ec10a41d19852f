import { withoutVariant } from '../../engine/fingerprint-variants.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import type { SeriesRef } from '../../series/release-paths.ts';
import { summarizeStack } from '../../series/stack-summary.ts';

export const MANIFEST_VERSION = 1;

export const manifestBytes = (value: object) => Buffer.from(`${JSON.stringify(value, undefined, 1)}\n`);

/** A series as `study.json` lists it. */
export interface SeriesSummary extends SeriesRef {
  readonly patient: string;
  readonly modality?: string | undefined;
  readonly seriesNumber?: number | undefined;
  readonly instances: number;
  readonly bytes: number;
  /** The thumbnail's file name, where the series has one. */
  readonly thumbnail?: string | undefined;
  /** The series that the pipeline's steps made of this one. */
  readonly derived?: SeriesSummary | undefined;
}

/** A step that ran. A step for the series has one of these for each stack. */
export interface ManifestStep {
  /** Its name in the pipeline. */
  readonly name: string;
  /** The name of its definition. */
  readonly step: string;
  /** The definition's version. */
  readonly version: string;
  /** Empty for a built-in step, whose settings can identify. */
  readonly parameters: Readonly<Record<string, unknown>>;
  /** The parameters that `fit` chose. */
  readonly fitted?: readonly string[];
  /** For a step on a series: the index of the stack. */
  readonly stack?: number;
}

/** A step's file, which lies beside the manifest. */
export interface ManifestFile {
  /** Its name, in this folder. */
  readonly file: string;
  /** The step that made it. */
  readonly step: string;
  /** The index of the stack that it was made from. */
  readonly stack: number;
  /** The instance that it was made from. Absent where the file is of the whole stack. */
  readonly sopInstanceUid?: string | undefined;
  /** Its size. */
  readonly bytes: number;
  /** Its checksum, in hex. */
  readonly sha256: string;
}

/** What `series.json` says of the pipeline's steps. */
export interface Provenance {
  /** The steps that ran. A step on a series has an entry for each stack. */
  readonly steps: readonly ManifestStep[];
  /** In a derived series: the UID of the released series that it was made from. */
  readonly derivedFrom?: string | undefined;
  /** The UID of the series that steps made of this one. */
  readonly derivedSeries?: string | undefined;
  /** The files that steps made. */
  readonly files?: readonly ManifestFile[] | undefined;
  /** Why the steps made nothing of the series. */
  readonly failure?: string | undefined;
}

export function summarize(
  ordered: readonly InstanceRecord[],
  thumbnail: string | undefined,
): SeriesSummary | undefined {
  const [first] = ordered;
  if (!first) return undefined;
  const { study, series, modality, seriesNumber } = first;
  const patient = first.patientId ?? first.patient;
  const bytes = ordered.reduce((sum, record) => sum + record.bytes, 0);
  return { study, series, patient, modality, seriesNumber, instances: ordered.length, bytes, thumbnail };
}

/** Fields are named one by one, so that their order does not depend on the store that the records came from. */
export function seriesManifest(
  summary: SeriesSummary,
  stacks: readonly InstanceRecord[][],
  configuration: Readonly<Record<string, unknown>>,
  provenance: Provenance,
) {
  const ordered = stacks.flatMap((records, stack) => records.map((record) => ({ record, stack })));
  return {
    /** The version of this format. */
    version: MANIFEST_VERSION,
    /** The pseudonym or subject ID. */
    patientId: summary.patient,
    /** Also the name of the folder above. */
    studyInstanceUid: summary.study,
    /** Also the name of this folder. */
    seriesInstanceUid: summary.series,
    /** Modality (0008,0060). */
    modality: summary.modality,
    /** Series Number (0020,0011). */
    seriesNumber: summary.seriesNumber,
    /** The thumbnail's file name. */
    thumbnail: summary.thumbnail,
    /**
     * The `fingerprint` of the settings, and those that cannot identify, such as `project`, `preset` and `options`.
     * Of `rules` it has only the number.
     */
    configuration,
    /** The stacks, by series number and then by their lowest instance number. */
    stacks: stacks.map(summarizeStack),
    /** The instances, stack by stack, in slice order. */
    instances: ordered.map(({ record, stack }) => ({
      /** Its name, in this folder. */
      file: `${record.instance}.dcm`,
      /** SOP Instance UID (0008,0018). */
      sopInstanceUid: record.instance,
      /** SOP Class UID (0008,0016). */
      sopClassUid: record.sopClass,
      /** An index into `stacks`. */
      stack,
      /** Instance Number (0020,0013). */
      instanceNumber: record.instanceNumber,
      /** The encoding of the released file. */
      transferSyntaxUid: record.transferSyntax,
      /** The file's size. */
      bytes: record.bytes,
      /** The file's checksum, in hex. */
      sha256: record.sha256,
      /** The height of a frame. */
      rows: record.rows,
      /** The width of a frame. */
      columns: record.columns,
      /** Number of Frames (0028,0008). */
      frames: record.frames,
      /** Image Position (Patient) of the first frame, in mm. */
      position: record.position,
      /** Image Orientation (Patient) of the first frame. */
      orientation: record.orientation,
      /** The distance between rows, then between columns, in mm. */
      pixelSpacing: record.pixelSpacing,
      /** In mm. */
      sliceThickness: record.sliceThickness,
      /** The fingerprint of the settings that it was released under. */
      configuration: withoutVariant(record.configuration),
      /** The names of its notes: what was repaired, changed or left unchecked. */
      notes: record.notes,
      /** The boxes that were blanked, in pixels from the top left. `source` is `mask`, `outside-regions` or `detector`. */
      redacted: record.redacted?.map(({ x, y, width, height, source }) => ({ x, y, width, height, source })),
    })),
    ...provenance,
  };
}

export function studyManifest(study: string, summaries: readonly SeriesSummary[]) {
  const last = Number.MAX_SAFE_INTEGER;
  const ordered = summaries.toSorted(
    (a, b) => (a.seriesNumber ?? last) - (b.seriesNumber ?? last) || (a.series < b.series ? -1 : 1),
  );
  return {
    /** The version of this format. */
    version: MANIFEST_VERSION,
    /** The pseudonym or subject ID. */
    patientId: ordered[0]?.patient,
    /** Also the name of this folder. */
    studyInstanceUid: study,
    /** How many the study has. */
    instances: ordered.reduce((sum, summary) => sum + summary.instances, 0),
    /** The series, by series number. */
    series: ordered.map(({ series, modality, seriesNumber, instances, bytes, thumbnail }) => ({
      /** Also the name of its folder. */
      seriesInstanceUid: series,
      /** Modality (0008,0060). */
      modality,
      /** Series Number (0020,0011). */
      seriesNumber,
      /** How many the series has. */
      instances,
      /** Their total size. */
      bytes,
      /** The path of its `series.json`, from this folder. */
      manifest: `${series}/series.json`,
      /** The path of its thumbnail, from this folder. */
      thumbnail: thumbnail && `${series}/${thumbnail}`,
    })),
  };
}

/** The content of `series.json`: a released series' instances in order, its stacks and the steps that ran. */
export type SeriesManifest = ReturnType<typeof seriesManifest>;
/** The content of `study.json`: a released study's series. */
export type StudyManifest = ReturnType<typeof studyManifest>;
