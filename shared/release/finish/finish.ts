import { posix } from 'node:path';
import { effectiveOptions } from '../../deid/profile/options.ts';
import type { Mapping, MappingKind } from '../../deid/pseudonyms/mapping.ts';
import type { Engine } from '../../engine/engine.ts';
import { withoutVariant } from '../../engine/fingerprint-variants.ts';
import { PICTURE_FORMATS } from '../../pixels/render/encode-rendering.ts';
import type { InstanceRecord } from '../../series/instance-record.ts';
import { type SeriesRef, seriesPath, studyManifestPath } from '../../series/release-paths.ts';
import { splitStacks } from '../../series/stacks.ts';
import { isBuiltIn } from '../../steps/built-in-steps.ts';
import { recordOf, type StepRecord } from '../../steps/run-nodes.ts';
import { type LastManifest, readLastManifest } from '../manifests/last-manifest.ts';
import {
  manifestBytes,
  type Provenance,
  type SeriesSummary,
  seriesManifest,
  studyManifest,
  summarize,
} from '../manifests/manifests.ts';
import { type Ports, publish, type ReleaseStore } from '../ports.ts';
import { instanceThumbnailer, middleThumbnail, seriesThumbnailFormats } from './draw-thumbnails.ts';
import { SeriesSteps } from './series-steps.ts';
import { replaceStepFiles } from './step-files.ts';
import {
  instanceThumbnailPath,
  type PictureFormat,
  replaceThumbnails,
  seriesThumbnailName,
} from './thumbnail-files.ts';

export interface FinishOptions {
  /** The caller has run `instanceThumbnailer` over the records. */
  readonly areInstancesDrawn?: boolean;
  /** For a store that cannot tell its own files from others': a thumbnail goes only if the manifest or settings name it. */
  readonly removesNamedFormatsOnly?: boolean;
  /** Where the caller has read it already. */
  readonly lastManifest?: LastManifest;
}

/** Writes a series' thumbnails and manifest from its records, or removes them where it has none left. */
async function writeManifest<Staged>(
  engine: Engine,
  store: ReleaseStore<Staged>,
  series: SeriesRef,
  records: readonly InstanceRecord[],
  provenance: Provenance,
  { areInstancesDrawn, removesNamedFormatsOnly, lastManifest }: FinishOptions = {},
): Promise<SeriesSummary | undefined> {
  const { project, preset, transferSyntax, burnedIn, trustBurnedInNo, thumbnails } = engine.config;
  const stacks = splitStacks(records, engine.config.stacks);
  const ordered = stacks.flat();
  const look = engine.config.thumbnail;
  const pathOf = (format: PictureFormat) => seriesPath(series, seriesThumbnailName(format));
  // Reading the last manifest refuses a later release's before a thumbnail is replaced.
  const last = lastManifest ?? (await readLastManifest(store, series));
  const draw = areInstancesDrawn ? undefined : instanceThumbnailer(engine, store, last);
  const thumbnail = thumbnails === 'none' ? undefined : await middleThumbnail(store, stacks, look);
  const formats = removesNamedFormatsOnly ? seriesThumbnailFormats(engine, last) : PICTURE_FORMATS;
  await replaceThumbnails(store, pathOf, thumbnail && { format: look.format, bytes: thumbnail }, formats);
  if (draw) for (const record of ordered) await draw(record);
  const summary = summarize(ordered, thumbnail && seriesThumbnailName(look.format));
  const settings = {
    fingerprint: withoutVariant(engine.fingerprint),
    project,
    preset,
    options: effectiveOptions(preset, engine.config.options),
    rules: engine.config.rules.length,
    transferSyntax,
    burnedIn,
    trustBurnedInNo,
    thumbnails,
    thumbnail: look,
    quality: engine.config.quality,
    photometric: engine.config.photometric,
    verify: engine.config.verify,
    stacks: engine.config.stacks,
  };
  if (summary)
    await publish(
      store,
      seriesPath(series, 'series.json'),
      manifestBytes(seriesManifest(summary, stacks, settings, provenance)),
    );
  else await store.remove(seriesPath(series, 'series.json'));
  return summary;
}

export interface WrittenSeries {
  readonly summary: SeriesSummary | undefined;
  /** They lead from what the steps derived to the released series and instances. */
  readonly mappings: readonly Mapping[];
  /** The derived pseudonym of the patient. */
  readonly owner: string | undefined;
  /** Why the steps made nothing of the series, which is released all the same. */
  readonly failure: string | undefined;
}

/** The settings of a built-in step can identify, so `configuration` has those that may be shown. */
const stepRecordsOf = ({ phases }: Engine, perSeries: readonly StepRecord[]) =>
  phases.nodes.flatMap((node) =>
    node.isPerSeries && !isBuiltIn(node.step) ? perSeries.filter(({ name }) => name === node.name) : recordOf(node),
  );

/** Runs the steps that need the whole series, and brings it and its derived series up to date with its records. */
export async function writeSeries<Staged>(
  engine: Engine,
  store: ReleaseStore<Staged>,
  series: SeriesRef,
  records: readonly InstanceRecord[],
  options?: FinishOptions,
): Promise<WrittenSeries> {
  const made = new SeriesSteps(engine, store);
  if (engine.phases.perSeries.length > 0) await made.run(splitStacks(records, engine.config.stacks));
  const { instances, files, failure } = made;
  const steps = stepRecordsOf(engine, made.steps);
  const ref = { study: series.study, series: engine.writer.seriesUid(series.series) };
  let derived: SeriesSummary | undefined;
  await replaceStepFiles(store, series, made.staged, async (obsolete) => {
    const gone = obsolete.filter((path) => path.startsWith(seriesPath(ref, '')));
    if (instances.length + gone.length === 0) return;
    const earlier = (await readLastManifest(store, ref)).instanceThumbnails;
    for (const path of gone) {
      if (earlier)
        await store.remove(instanceThumbnailPath({ ...ref, instance: posix.basename(path, '.dcm') }, earlier));
    }
    const own = instances.map(({ record }) => record);
    const { removesNamedFormatsOnly = false } = options ?? {};
    derived = await writeManifest(
      engine,
      store,
      ref,
      own,
      { derivedFrom: series.series, steps },
      { removesNamedFormatsOnly },
    );
  });
  const provenance = { steps, derivedSeries: derived?.series, files: files.length > 0 ? files : undefined, failure };
  const summary = await writeManifest(engine, store, series, records, provenance, options);
  // This function may not read the mapping table. So a derived UID maps to the released UID, which maps to the source.
  const row = (kind: MappingKind, source: string, pseudonym: string) => ({
    kind,
    source,
    qualifier: 'derived',
    pseudonym,
  });
  const rows = instances.map(({ record, source }) => row('instance', source, record.instance));
  return {
    summary: summary && derived ? { ...summary, derived } : summary,
    mappings: derived ? [row('series', series.series, ref.series), ...rows] : [],
    owner: records[0]?.patient,
    failure,
  };
}

/** Enters what `writeSeries` did in the mapping table and the ledger. */
export async function recordSeries(
  { ledger, mappings }: Omit<Ports<unknown>, 'release'>,
  series: SeriesRef,
  { summary, mappings: rows, owner }: WrittenSeries,
): Promise<void> {
  if (rows.length > 0) await mappings.put(rows, owner);
  await (summary ? ledger.putSeries(summary) : ledger.removeSeries(series));
}

/** Brings a series' thumbnail and manifest up to date with the ledger. Safe to repeat. */
export async function finishSeries<Staged>(
  engine: Engine,
  ports: Ports<Staged>,
  series: SeriesRef,
  options?: FinishOptions,
): Promise<SeriesSummary | undefined> {
  const written = await writeSeries(engine, ports.release, series, await ports.ledger.instancesOf(series), options);
  await recordSeries(ports, series, written);
  return written.summary;
}

/** Brings `study.json` up to date with the finished series, and returns them. Safe to repeat. */
export async function finishStudy<Staged>(
  { release, ledger }: Omit<Ports<Staged>, 'mappings'>,
  study: string,
): Promise<SeriesSummary[]> {
  const summaries = (await ledger.seriesOf(study)).flatMap((own) => (own.derived ? [own, own.derived] : own));
  if (summaries.length === 0) await release.remove(studyManifestPath(study));
  else await publish(release, studyManifestPath(study), manifestBytes(studyManifest(study, summaries)));
  return summaries;
}
