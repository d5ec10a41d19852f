import { type Bound, overlap } from '../../io/concurrently.ts';
import { groupBy } from '../../series/group-by.ts';
import { Announcements, type HeldInput } from '../events/announcements.ts';
import { type Arrival, compareSequencers } from '../ingest/arrival.ts';
import { ArrivalSettler } from '../commit/series-batch.ts';
import { Backlog, type ProjectSeries, UNPLACED } from './backlog.ts';
import { CloudError, describeFault } from '../errors.ts';
import { publishMetrics } from '../metrics/metrics.ts';
import type { Runtime } from '../runtime.ts';
import { SeriesWork } from './series-work.ts';
import type { SeriesResult } from './workflow-state.ts';

/** While one object is in the codec, others are being read and written. A large object runs by itself. */
const IN_FLIGHT: Bound = { count: 32, bytes: 128 * 1024 * 1024 };

/** Processes the next batch of a series, and finishes the series after its last. Safe to repeat. */
export async function processSeries(
  runtime: Runtime,
  ref: ProjectSeries,
  timeLeft: () => number,
): Promise<SeriesResult> {
  const { project, series } = ref;
  // The other half is kept for the objects that are under way, or for the thumbnail and manifest.
  const reserve = timeLeft() / 2;
  const isLate = () => timeLeft() < reserve;
  const settler = new ArrivalSettler(runtime, await runtime.key(), ref);
  const work = new SeriesWork(runtime, ref);
  const item = await work.begin(series);
  if (!item) return { series, status: 'finished' };

  try {
    const backlog = new Backlog(runtime, ref);
    const announcements = new Announcements(runtime, project);
    const { parcels, hasMore } = await backlog.nextBatch();
    const arrivals = parcels.flatMap((parcel) => parcel.arrivals);
    // The last task died. One object at a time shows which is at fault.
    const oneAtATime = (item.unfinished ?? 1) > 1;
    const { left, held, faults, counts } = await settleAll(settler, arrivals, { oneAtATime, isLate });
    publishMetrics(runtime.metrics, {
      ObjectsReleased: counts.released,
      ObjectsHeld: counts.held,
      ObjectsFailed: faults.length,
    });
    runtime.logger.info('Processed a batch', { ...ref, ...counts, left: left.size, oneAtATime });
    await announcements.objectsHeld(held);
    await overlap(parcels, IN_FLIGHT.count, (parcel) => backlog.remove(parcel, left));

    const isLast = !hasMore && (arrivals.length === 0 || !isLate());
    const pace = { drawnUpTo: item.drawnUpTo, isAlone: oneAtATime, isLate };
    const end = isLast && series !== UNPLACED.series ? await settler.finishSeries(pace) : undefined;
    const isPaused = end !== undefined && 'drawnUpTo' in end;
    if (isPaused) await work.bookmark(item, end);
    if (faults.length > 0) throw new CloudError(`${faults.length} of ${arrivals.length} objects failed: ${faults[0]}`);
    if (end && !isPaused) await announcements.seriesReleased(end);
    if (isLast && !isPaused) await work.complete(item);
    else await work.end(series);
    return { series, status: isLast && !isPaused ? 'finished' : 'more' };
  } catch (error) {
    // A fault that can be caught is no object's doing, so it does not count as dying.
    await work.end(series).catch(() => {});
    throw error;
  }
}

/** One object's fault does not stop the others. */
async function settleAll(
  settler: ArrivalSettler,
  arrivals: readonly Arrival[],
  { oneAtATime, isLate }: { oneAtATime: boolean; isLate: () => boolean },
) {
  const left = new Set(arrivals);
  const held = new Map<string, HeldInput>();
  const faults: string[] = [];
  const counts = { released: 0, held: 0, skipped: 0, superseded: 0 };
  const settleVersions = async (versions: Arrival[]) => {
    // Newest first, which spares the older ones their turn.
    for (const arrival of versions.sort((a, b) => compareSequencers(b.sequencer, a.sequencer))) {
      if (isLate()) return;
      try {
        const outcome = await settler.settle(arrival, oneAtATime);
        if (outcome?.status === 'held') held.set(arrival.key, { reference: settler.referenceOf(arrival), outcome });
        counts[outcome?.status ?? 'superseded']++;
        left.delete(arrival);
      } catch (error) {
        faults.push(describeFault(error));
      }
    }
  };
  const byKey = groupBy(arrivals, ({ key }) => key);
  await overlap(byKey, oneAtATime ? { ...IN_FLIGHT, count: 1 } : IN_FLIGHT, settleVersions, (versions) =>
    Math.max(...versions.map(({ size }) => size)),
  );
  return { left, held: [...held.values()], faults, counts };
}
