import type { Engine } from '../../pipeline/engine.ts';
import { finishSeries, instanceThumbnailer, manifestHeadOf } from '../../release/finish/finish.ts';
import { overlap } from '../../io/concurrently.ts';
import type { Ports } from '../../release/ports.ts';
import type { SeriesRef, SeriesSummary } from '../../release/manifests/manifests.ts';

const AT_ONCE = 4;

/** How far a series' instance thumbnails have come, where one task was not enough. */
export interface Bookmark {
  /** The last instance that is done. */
  readonly drawnUpTo: string;
}

export interface Pace {
  readonly drawnUpTo?: string | undefined;
  readonly isAlone: boolean;
  readonly isLate: () => boolean;
}

/** Finishes a series, or as much of it as there is time for: its instance thumbnails can take many tasks. */
export async function finishInTurns<Staged>(
  engine: Engine,
  ports: Ports<Staged>,
  series: SeriesRef,
  { drawnUpTo = '', isAlone, isLate }: Pace,
): Promise<Bookmark | SeriesSummary | undefined> {
  const manifestHead = await manifestHeadOf(ports.release, series);
  const draw = await instanceThumbnailer(engine, ports.release, series, manifestHead);
  const left = (draw ? await ports.ledger.instancesOf(series) : [])
    .filter(({ instance }) => instance > drawnUpTo)
    .sort((a, b) => (a.instance < b.instance ? -1 : 1));
  const step = isAlone ? 1 : AT_ONCE;
  for (let at = 0; draw && at < left.length; at += step) {
    const records = left.slice(at, at + step);
    await overlap(records, step, draw);
    if (isLate()) return { drawnUpTo: records.at(-1)?.instance ?? drawnUpTo };
  }
  return finishSeries(engine, ports, series, { areInstancesDrawn: true, removesNamedFormatsOnly: true, manifestHead });
}
