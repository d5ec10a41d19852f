import type { Region } from '../../pixels/frames/region.ts';

/** A short number without a unit, as it stands at a tick of a scale. */
export interface Mark {
  readonly core: Region;
  readonly value: number;
}

const MARK = /^[-+ .]*(\d{1,2}(?:\.5|\.0)?)[- .]*$/;
/** How far the steps of a scale may differ, in length for each unit. */
const UNEVENNESS = 0.15;

/** The value of a text that could be a mark of a scale. */
export function markValue(text: string): number | undefined {
  const digits = MARK.exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

const centreOf = ({ core }: Mark) => ({ x: core.x + core.width / 2, y: core.y + core.height / 2 });

/** Whether three marks stand in a straight line, as far apart as their values. A date's parts do not. */
function areEven(marks: readonly Mark[]): boolean {
  const [a, b, c] = marks.toSorted((first, second) => first.value - second.value) as [Mark, Mark, Mark];
  if (a.value === b.value || b.value === c.value) return false;
  const [from, between, to] = [centreOf(a), centreOf(b), centreOf(c)];
  const share = (b.value - a.value) / (c.value - a.value);
  const astray = Math.hypot(from.x + share * (to.x - from.x) - between.x, from.y + share * (to.y - from.y) - between.y);
  const shorterStep = Math.min(share, 1 - share) * Math.hypot(to.x - from.x, to.y - from.y);
  return astray <= Math.min(UNEVENNESS * shorterStep + 2, b.core.height);
}

/** More than a screen's scales have. It bounds the search. */
const MOST_MARKS = 60;

/** Whether a number belongs to a depth scale or a ruler. Any other bare number could be an age or part of a date. */
export function isOnScale(mark: Mark, all: readonly Mark[]): boolean {
  if (all.length > MOST_MARKS) return false;
  const others = all.filter((other) => other !== mark);
  return others.some((second, at) => others.slice(at + 1).some((third) => areEven([mark, second, third])));
}
