import type { TextCell } from './finder.ts';

/** Where a line runs. Lengths are in the pixels of the plane that it was found in. */
export interface Course {
  readonly isVertical: boolean;
  readonly start: number;
  readonly end: number;
  /** Across the line, its middle is at `offset + slope * along`. */
  readonly offset: number;
  readonly slope: number;
  /** Of its capitals. */
  readonly height: number;
}

export interface Candidate extends Course {
  /** The sum of its cells' scores. */
  readonly weight: number;
  /** Their mean, in which the surer ones count more. */
  readonly score: number;
}

/** In heights: the widest gap within a line, and how far a cell may disagree about its middle. */
const [GAP, ASTRAY] = [1.3, 0.45];
const SEED_SCORE = 0.5;

function meanOf(cells: readonly TextCell[], value: (cell: TextCell) => number): number {
  let [sum, weight] = [0, 0];
  for (const cell of cells) {
    sum += cell.score ** 2 * value(cell);
    weight += cell.score ** 2;
  }
  return sum / weight;
}

function candidateOf(cells: readonly TextCell[], isVertical: boolean): Candidate {
  const height = meanOf(cells, (cell) => cell.height);
  const [centre, middle] = [meanOf(cells, (cell) => cell.along), meanOf(cells, (cell) => cell.middle)];
  // The added term keeps a short line level.
  const spread = meanOf(cells, ({ along }) => (along - centre) ** 2) + 0.5 * height ** 2;
  const slope = meanOf(cells, (cell) => (cell.along - centre) * (cell.middle - middle)) / spread;
  const start = cells.reduce((least, { along }) => Math.min(least, along), centre) - 2;
  const end = cells.reduce((most, { along }) => Math.max(most, along), centre) + 2;
  const weight = cells.reduce((sum, { score }) => sum + score, 0);
  return {
    isVertical,
    start,
    end,
    offset: middle - slope * centre,
    slope,
    height,
    weight,
    score: meanOf(cells, ({ score }) => score),
  };
}

function join(cells: readonly TextCell[], isVertical: boolean): Candidate[] {
  const columns = new Map<number, Set<TextCell>>();
  for (const cell of cells) columns.set(cell.along, (columns.get(cell.along) ?? new Set()).add(cell));
  const candidates: Candidate[] = [];
  for (const seed of cells.filter(({ score }) => score >= SEED_SCORE).sort((a, b) => b.score - a.score)) {
    if (!columns.get(seed.along)?.delete(seed)) continue;
    const line = [seed];
    for (const step of [4, -4]) {
      let { middle, height, along: last } = seed;
      for (let along = last; Math.abs(along - last) <= 4 + GAP * height; along += step) {
        for (const cell of columns.get(along) ?? []) {
          if (Math.abs(cell.middle - middle) > ASTRAY * height) continue;
          columns.get(along)?.delete(cell);
          line.push(cell);
          middle += 0.15 * cell.score * (cell.middle - middle);
          height += 0.15 * cell.score * (cell.height - height);
          last = along;
        }
      }
    }
    candidates.push(candidateOf(line, isVertical));
  }
  return candidates;
}

/** Grows lines from the surest cells, along those that agree on where the line's middle is. */
export const joinCells = (cells: readonly TextCell[]): Candidate[] =>
  [false, true].flatMap((isVertical) =>
    join(
      cells.filter((cell) => cell.isVertical === isVertical),
      isVertical,
    ),
  );
