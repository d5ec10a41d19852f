import type { Engine } from '../../engine/engine.ts';
import { overlap } from '../../io/concurrently.ts';
import { instanceThumbnailer } from '../../release/finish/draw-thumbnails.ts';
import { finishSeries } from '../../release/finish/finish.ts';
import { readLastManifest } from '../../release/manifests/last-manifest.ts';
import type { SeriesSummary } from '../../release/manifests/manifests.ts';
import type { Ports } from '../../release/ports.ts';
import type { SeriesRef } from '../../series/release-paths.ts';

const AT_ONCE = 4;

/** How far a series' instance thumbnails have come, where one task was not enough. */
export interface Bookmark {
  /** The last instance that is done. */
  readonly drawnUpTo: string;
}

export interface FinishLimits {
  /** From the last task's bookmark. */
  readonly drawnUpTo?: string | undefined;
  /** The last task crashed, so one thumbnail is drawn at a time. */
  readonly isAlone: boolean;
  readonly isLate: () => boolean;
}

/** Finishes a series, or as much of it as there is time for: its instance thumbnails can take many tasks. */
export async function finishInParts<Staged>(
  engine: Engine,
  ports: Ports<Staged>,
  series: SeriesRef,
  { drawnUpTo = '', isAlone, isLate }: FinishLimits,
): Promise<Bookmark | SeriesSummary | undefined> {
  const lastManifest = await readLastManifest(ports.release, series);
  const draw = instanceThumbnailer(engine, ports.release, lastManifest);
  const left = (draw ? await ports.ledger.instancesOf(series) : [])
    .filter(({ instance }) => instance > drawnUpTo)
    .sort((a, b) => (a.instance < b.instance ? -1 : 1));
  const step = isAlone ? 1 : AT_ONCE;
  for (let at = 0; draw && at < left.length; at += step) {
    const records = left.slice(at, at + step);
    await overlap(records, step, draw);
    if (isLate()) return { drawnUpTo: records.at(-1)?.instance ?? drawnUpTo };
  }
  return finishSeries(engine, ports, series, { areInstancesDrawn: true, removesNamedFormatsOnly: true, lastManifest });
}
