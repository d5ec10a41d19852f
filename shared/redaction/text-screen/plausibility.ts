import type { Line } from './find-lines.ts';

/**
 * The evidence that a line needs. The quick look judges every slice of every series, so it must hardly ever err. The
 * close look sees only images that show text or may, where blanking a little anatomy is the lesser harm.
 */
const LEAST_EVIDENCE = { quick: 0.85, close: 0.62 };
/** What each character that is plainly read adds to the evidence, and how many count. */
const PLAIN = { worth: 0.07, most: 6 };
/**
 * A skull can pass for a letter or two, and white matter for Chinese. So a line of this share of the image's height,
 * and less than this length, needs more evidence, to which only Latin letters and digits add.
 */
const HUGE = { share: 0.12, length: 4, evidence: 0.2 };
/** From this share on, the close look asks as much as the quick one: ribs for letters would cost half of an image. */
const COSTLY_SHARE = 0.25;
/** In heights: no two characters are shorter than `pair`, and no one character is longer than `single`. */
const LENGTH = { pair: 1.3, single: 2 };
/** The finder doubts any lone character, so in the close look its score counts as at least this. */
const LONE_SCORE = 0.65;

/** Whether a sighting is text, one character, or, as undefined, anatomy. */
export function kindOfLine(line: Line, isClose: boolean): 'text' | 'glyph' | undefined {
  const { scores, length, share } = line;
  const isHuge = share > HUGE.share && length < HUGE.length;
  const needed = LEAST_EVIDENCE[isClose && share < COSTLY_SHARE ? 'close' : 'quick'] + (isHuge ? HUGE.evidence : 0);
  const finder = isClose && length < LENGTH.pair ? Math.max(LONE_SCORE, scores.finder) : scores.finder;
  const certainty = finder * scores.reader ** 2;
  if (certainty + PLAIN.worth * Math.min(PLAIN.most, Math.ceil(1.5 * length)) < needed) return undefined;

  const isEnough = (plain: number) => certainty + PLAIN.worth * Math.min(PLAIN.most, plain) >= needed;
  const isText = (plain: number) => isEnough(plain) && length > (plain > 1 ? LENGTH.pair : LENGTH.single);
  let most = 0;
  for (const { plainCharacters, otherCharacters } of line.readings()) {
    const plain = plainCharacters + (isHuge ? 0 : otherCharacters);
    if (isText(plain)) return 'text';
    most = Math.max(most, plain);
  }
  return isEnough(most) ? 'glyph' : undefined;
}
