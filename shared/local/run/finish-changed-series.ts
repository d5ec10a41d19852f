import { posix } from 'node:path';
import { describeLocalFault } from '../../errors/describe-fault.ts';
import { inOrder } from '../../io/concurrently.ts';
import { finishStudy, recordSeries, type WrittenSeries } from '../../release/finish/finish.ts';
import { instancePath, type SeriesRef, seriesPath, studyManifestPath } from '../../series/release-paths.ts';
import { fileAt, type ReleaseParts } from '../layouts/layout.ts';
import type { FileChange } from '../output/deferred-store.ts';
import { blockedPathOf, ForeignFileError } from '../output/foreign-file.ts';
import type { RunSummary } from './run-summary.ts';

const SERIES_AHEAD = 8;

/** Writes the thumbnails and manifests of every series that changed, in this run or in one that was killed. */
export async function finishChangedSeries(parts: ReleaseParts, summary: RunSummary): Promise<void> {
  const { ledger, output } = parts;
  const changed = ledger.changedSeries();
  const unfinished = new Set<string>();
  const fail = (study: string, path: string, fault: string, detail?: string) => {
    unfinished.add(study);
    summary.addRefusal(path, 'failed', fault, detail);
  };
  for await (const [series, end] of inOrder(changed, SERIES_AHEAD, (each) => prepare(parts, each))) {
    const manifest = seriesPath(series, 'series.json');
    try {
      if (end.status === 'rejected') throw end.reason;
      if (!end.value) continue;
      await apply(parts, series, end.value);
      if (end.value.failure) fail(series.study, manifest, end.value.failure);
      if (end.value.summary) summary.series += end.value.summary.derived ? 2 : 1;
    } catch (error) {
      fail(series.study, manifest, describeLocalFault(error), blockedPathOf(error));
    }
  }
  for (const study of new Set(changed.map((series) => series.study))) {
    try {
      await finishStudy({ release: output, ledger }, study);
      if (!unfinished.has(study)) ledger.markFinished(study);
    } catch (error) {
      fail(study, studyManifestPath(study), describeLocalFault(error), blockedPathOf(error));
    }
  }
}

/** Undefined for a series that was moved away whole: it may come back as it was. */
async function prepare({ ledger, output, pool }: ReleaseParts, series: SeriesRef) {
  const listed = await ledger.instancesOf(series);
  const records = listed.filter((record) => output.has(instancePath(record)));
  if (listed.length > 0 && records.length === 0 && !output.has(seriesPath(series, 'series.json'))) return undefined;
  return pool.run('writeSeries', { series, records });
}

/** A foreign file in the way fails the series, but only after all else is done: its manifest must not stay stale. */
async function apply(
  parts: ReleaseParts,
  series: SeriesRef,
  written: WrittenSeries & { changes: readonly FileChange[] },
) {
  const { output } = parts;
  let blocked: ForeignFileError | undefined;
  // The way back from a derived instance is stored before the instance appears.
  await recordSeries(parts, series, written);
  for (const { path, staged } of written.changes) {
    try {
      const isDerived = /^(\d[\d.]*\/){2}\d[\d.]*\.dcm$/.test(path);
      if (isDerived && !staged && output.has(path)) await logDerived(parts, path, written.owner);
      await (staged ? output.commit(staged) : isDerived ? output.withdraw(path) : output.remove(path));
    } catch (error) {
      if (!(error instanceof ForeignFileError)) throw error;
      blocked ??= error;
    }
  }
  if (blocked) throw blocked;
}

async function logDerived({ output, removals }: ReleaseParts, path: string, patient = ''): Promise<void> {
  const [study = '', series = ''] = path.split('/');
  const known = { patient, study, series, instance: posix.basename(path, '.dcm') };
  removals.add({ path, cause: 'derived', record: await fileAt(output, path, known, '') });
}
