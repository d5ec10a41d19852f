import type { InstanceRecord } from '../../series/instance-record.ts';
import { summarizeStack } from '../../series/stack-summary.ts';

export const MANIFEST_VERSION = 1;

export interface SeriesRef {
  readonly study: string;
  readonly series: string;
}

export interface InstanceRef extends SeriesRef {
  readonly instance: string;
}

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
  readonly name: string;
  readonly step: string;
  readonly version: string;
  readonly parameters: Readonly<Record<string, unknown>>;
  /** The parameters that `fit` chose. */
  readonly fitted?: readonly string[];
  readonly stack?: number;
}

/** A step's file, which lies beside the manifest. */
export interface ManifestFile {
  readonly file: string;
  readonly step: string;
  readonly stack: number;
  /** Absent where the file is of the whole stack. */
  readonly sopInstanceUid?: string | undefined;
  readonly bytes: number;
  readonly sha256: string;
}

/** What `series.json` says of the pipeline's steps. */
export interface Provenance {
  readonly steps: readonly ManifestStep[];
  /** In a derived series: the UID of the released series that it was made from. */
  readonly derivedFrom?: string | undefined;
  /** The UID of the series that steps made of this one. */
  readonly derivedSeries?: string | undefined;
  readonly files?: readonly ManifestFile[] | undefined;
  /** Why the steps made nothing of the series. */
  readonly failure?: string | undefined;
}

export const seriesPath = ({ study, series }: SeriesRef, file: string): string => `${study}/${series}/${file}`;
export const instancePath = (ref: InstanceRef): string => seriesPath(ref, `${ref.instance}.dcm`);
export const studyManifestPath = (study: string): string => `${study}/study.json`;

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
    version: MANIFEST_VERSION,
    patientId: summary.patient,
    studyInstanceUid: summary.study,
    seriesInstanceUid: summary.series,
    modality: summary.modality,
    seriesNumber: summary.seriesNumber,
    thumbnail: summary.thumbnail,
    configuration,
    stacks: stacks.map(summarizeStack),
    instances: ordered.map(({ record, stack }) => ({
      file: `${record.instance}.dcm`,
      sopInstanceUid: record.instance,
      sopClassUid: record.sopClass,
      stack,
      instanceNumber: record.instanceNumber,
      transferSyntaxUid: record.transferSyntax,
      bytes: record.bytes,
      sha256: record.sha256,
      rows: record.rows,
      columns: record.columns,
      frames: record.frames,
      position: record.position,
      orientation: record.orientation,
      pixelSpacing: record.pixelSpacing,
      sliceThickness: record.sliceThickness,
      configuration: record.configuration,
      notes: record.notes,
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
    version: MANIFEST_VERSION,
    patientId: ordered[0]?.patient,
    studyInstanceUid: study,
    instances: ordered.reduce((sum, summary) => sum + summary.instances, 0),
    series: ordered.map(({ series, modality, seriesNumber, instances, bytes, thumbnail }) => ({
      seriesInstanceUid: series,
      modality,
      seriesNumber,
      instances,
      bytes,
      manifest: `${series}/series.json`,
      thumbnail: thumbnail && `${series}/${thumbnail}`,
    })),
  };
}

export type SeriesManifest = ReturnType<typeof seriesManifest>;
export type StudyManifest = ReturnType<typeof studyManifest>;
