import type { Region } from '../../pixels/frames/region.ts';
import { areaOf, shareCovered, subtract } from '../box.ts';
import { isOnScale, type Mark, markValue } from '../labels/scales.ts';
import { findLines, type Line } from './find-lines.ts';
import type { Plane } from './planes.ts';
import { kindOfLine } from './plausibility.ts';

/** A line of text, without its words. */
export interface Finding {
  readonly core: Region;
  /** All of its letters, with a margin. */
  readonly box: Region;
  /** Whether it may stay. */
  readonly isLabel: boolean;
  /** For a number that stays as part of a scale. */
  readonly mark?: Mark;
}

export interface FrameScreening {
  /** See `Search`. */
  readonly isClose: boolean;
  readonly isLabel: (text: string) => boolean;
  /** Whether the numbers of a scale may stay. */
  readonly keepsScales: boolean;
  /** What is blanked anyway needs no reading. */
  readonly blanked: readonly Region[];
  /** Nor do labels that are known already. */
  readonly kept: readonly Finding[];
}

/** A label must be read at least this surely, at every step along it. */
const CONFIDENCE = 0.6;
/** A sighting is known if this share of it lies under known boxes, and less than this many heights stick out. */
const KNOWN = { share: 0.7, overhang: 0.4 };
/** In heights. A lone letter or number this near to unknown text, on its line, may be part of it. */
const BESIDE = 4;
/** In heights, the widest gap between the letters of a word that is written downwards. */
const COLUMN = 1.5;

interface Read extends Mark {
  readonly line: Line;
  /** `short` is a lone letter that is a label, `mark` a bare number, and `glyph` any other lone character. */
  readonly kind: 'label' | 'short' | 'mark' | 'glyph' | 'text';
  /** Whether it is a single character. */
  readonly isLone: boolean;
}

const isUnread = ({ kind }: Read) => kind === 'text' || kind === 'glyph';
const isMark = ({ kind }: Read) => kind === 'mark';

function read(line: Line, { isClose, isLabel }: FrameScreening): Read | undefined {
  const kind = kindOfLine(line, isClose);
  if (kind === undefined) return undefined;
  const found = { line, core: line.core, value: Number.NaN, isLone: kind === 'glyph' };
  for (const { text, confidence } of line.readings()) {
    if (confidence < CONFIDENCE || !accountsFor(text, line)) continue;
    if (isLabel(text)) return { ...found, kind: text.length > 1 ? 'label' : 'short' };
    const value = markValue(text);
    if (value !== undefined) return { ...found, value, kind: 'mark' };
  }
  return { ...found, kind };
}

/** The reader can pass over what it cannot make out, so a reading must be long enough for its line. */
const accountsFor = (text: string, { length }: Line) => length <= 1.35 * text.length + 0.7;

export function isUnder(core: Region, boxes: readonly Region[]): boolean {
  if (shareCovered(core, boxes) < KNOWN.share) return false;
  const { x, y, width, height } = core;
  const spine = width < height ? { ...core, x: x + width / 2, width: 1 } : { ...core, y: y + height / 2, height: 1 };
  return areaOf(subtract(spine, boxes)) <= KNOWN.overhang * Math.min(width, height);
}

function isBeside({ core, isVertical, height }: Line, other: Line): boolean {
  const [x, y] = isVertical ? [0, BESIDE * height] : [BESIDE * height, 0];
  const reach = { x: core.x - x, y: core.y - y, width: core.width + 2 * x, height: core.height + 2 * y };
  return shareCovered(other.core, [reach]) > 0;
}

/** Whether a lone letter is one of three or more that stand close under each other, and so may spell a word. */
function isInColumn(own: Read, lines: readonly Read[]): boolean {
  const letters = lines.filter(({ kind }) => kind === 'short' || kind === 'glyph');
  const nextTo = ({ core, line: { height } }: Read) => {
    const reach = { ...core, y: core.y - COLUMN * height, height: core.height + 2 * COLUMN * height };
    return letters.filter((other) => shareCovered(other.core, [reach]) > 0);
  };
  return new Set(nextTo(own).flatMap(nextTo)).size > 2;
}

/** The ends of lines that stand under each other can pass for a line across them. Blanking that would cost labels. */
function isStackOf({ core, isVertical }: Line, labels: readonly Region[], texts: readonly Region[]): boolean {
  const crosses = (other: Region) =>
    (isVertical ? other.width / other.height : other.height / other.width) > 1.5 && shareCovered(other, [core]) > 0.1;
  return labels.some(crosses) && [...labels, ...texts].filter(crosses).length > 1;
}

function readAll(planes: readonly Plane[], screening: FrameScreening): Read[] {
  let lines: Read[] = [];
  const settled = [...screening.blanked, ...screening.kept.map(({ box }) => box)];
  // Text that was not read settles nothing: at another size or in another colour, it may be read as a label.
  for (const line of findLines(planes, { isClose: screening.isClose, isSettled: (core) => isUnder(core, settled) })) {
    const found = read(line, screening);
    if (!found) continue;
    if (!isUnread(found)) {
      settled.push(line.body);
      lines = [...lines.filter((other) => !(isUnread(other) && isUnder(other.core, [line.body]))), found];
      continue;
    }
    const unread = lines.filter(isUnread).map((other) => other.line.body);
    if (!isUnder(line.core, unread)) lines.push(found);
  }
  const coresOf = (wanted: Read['kind']) => lines.filter(({ kind }) => kind === wanted).map(({ core }) => core);
  const [labels, texts] = [[...coresOf('label'), ...screening.kept.map(({ core }) => core)], coresOf('text')];
  return lines.filter((found) => !(isUnread(found) && isStackOf(found.line, labels, texts)));
}

/** All the numbers that could share a scale with those among `lines`. */
function marksBeside(lines: readonly Read[], planes: readonly Plane[], screening: FrameScreening): Mark[] {
  const own = lines.filter(isMark);
  const marks = [...own, ...screening.kept.flatMap(({ mark }) => mark ?? [])];
  if (screening.isClose || own.every((mark) => isOnScale(mark, marks))) return marks;
  // The quick look passes over single digits.
  const blanked = [...screening.blanked, ...lines.map(({ line }) => line.body)];
  return [...marks, ...readAll(planes, { ...screening, isClose: true, blanked }).filter(isMark)];
}

/** The text in the planes of one frame. Only what is read with confidence as a known label is called one. */
export function sortLines(planes: readonly Plane[], screening: FrameScreening): Finding[] {
  const lines = readAll(planes, screening);
  const marks = screening.keepsScales ? marksBeside(lines, planes, screening) : [];
  const texts = lines.filter(({ kind }) => kind === 'text');
  return lines.flatMap((found) => {
    const { line, kind, core, value } = found;
    const mayStay = (kind === 'short' && !isInColumn(found, lines)) || (kind === 'mark' && isOnScale(found, marks));
    if (kind === 'label' || (mayStay && !texts.some((other) => isBeside(line, other.line))))
      return { core, box: line.body, isLabel: true, ...(kind === 'mark' && { mark: { core, value } }) };
    // One character alone names nobody, and anatomy often looks like one.
    if (found.isLone && !screening.isClose) return [];
    const { span, box } = line.cover();
    return { core: span, box, isLabel: false };
  });
}
