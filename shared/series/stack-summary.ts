import { byOrientation, depthOf, SAME_POSITION } from './planes.ts';
import { isPlaced, levelsOf, type Slice } from './stacks.ts';

/** A missing slice doubles a step. */
const GAP_RATIO = 1.5;
/** Less than either is put down to rounding. */
const LEAST_TILT_DEGREES = 0.1;
const LEAST_SHEAR_MM = 0.1;

export type StackFlag = 'gaps' | 'duplicate-positions' | 'tilt' | 'mixed-orientations';

interface Layout {
  /** The median distance between neighbouring positions, along the normal, in mm. */
  readonly spacing?: number | undefined;
  /** How many steps are over 1.5 times `spacing`. */
  readonly gaps?: number | undefined;
  /** How many slices lie within 0.01 mm of an earlier one's position. */
  readonly duplicatePositions?: number | undefined;
  /** The angle between the normal and the line through the slices, if it is over 0.1 degrees and 0.1 mm. */
  readonly tiltDegrees?: number | undefined;
}

const rounded = (value: number) => Math.round(value * 1000) / 1000;

/** The angle between the normal and the line through two slices' corners, which a tilted gantry opens. */
function tiltBetween(first: readonly number[], last: readonly number[], orientation: readonly number[]) {
  const line = last.map((value, axis) => value - (first[axis] ?? 0));
  const along = Math.abs(depthOf(line, orientation));
  const shear = Math.sqrt(Math.max(0, Math.hypot(...line) ** 2 - along ** 2));
  const degrees = (Math.atan2(shear, along) * 180) / Math.PI;
  return along > SAME_POSITION && shear > LEAST_SHEAR_MM && degrees > LEAST_TILT_DEGREES ? rounded(degrees) : undefined;
}

function layoutOf(plane: readonly Slice[]): Layout {
  const levels = levelsOf(plane);
  const positions = levels.map(([slice]) => slice?.position ?? []);
  const orientation = levels[0]?.[0]?.orientation ?? [];
  const depths = positions.map((position) => depthOf(position, orientation));
  const steps = depths.slice(1).map((depth, index) => depth - (depths[index] ?? 0));
  const spacing = steps.toSorted((a, b) => a - b)[(steps.length - 1) >> 1];
  return {
    spacing: spacing && rounded(spacing),
    gaps: steps.filter((step) => step > (spacing ?? 0) * GAP_RATIO).length || undefined,
    duplicatePositions: plane.length - levels.length || undefined,
    tiltDegrees: tiltBetween(positions[0] ?? [], positions.at(-1) ?? [], orientation),
  };
}

/** What a stack's slices share, and what would spoil a volume made of them. */
export function summarizeStack(stack: readonly Slice[]) {
  const shared = <Key extends keyof Slice>(key: Key) =>
    stack.every((slice) => slice[key] === stack[0]?.[key]) ? stack[0]?.[key] : undefined;
  // A record knows only the first frame's position, which says nothing of how volumes lie to each other.
  const planes = byOrientation(stack.filter((slice) => isPlaced(slice) && (slice.frames ?? 1) <= 1));
  const layout = planes[0] && planes.length === 1 ? layoutOf(planes[0]) : {};
  const flags: StackFlag[] = [];
  if (layout.gaps) flags.push('gaps');
  if (layout.duplicatePositions) flags.push('duplicate-positions');
  if (layout.tiltDegrees) flags.push('tilt');
  if (planes.length > 1) flags.push('mixed-orientations');
  return {
    /** How many it has. */
    instances: stack.length,
    /** Where all its slices have the same. */
    seriesNumber: shared('seriesNumber'),
    /** Sequence Name, or else Pulse Sequence Name, where all its slices have the same. */
    sequenceName: shared('sequenceName'),
    /** Where all its slices have the same. */
    rows: shared('rows'),
    /** Where all its slices have the same. */
    columns: shared('columns'),
    /** Where all its slices have the same. */
    sliceThickness: shared('sliceThickness'),
    /** Where its slices are parallel. */
    orientation: planes.length > 1 ? undefined : stack[0]?.orientation,
    ...layout,
    /** What would spoil a volume made of it. The frames of a multi-frame instance are not checked. */
    flags,
  };
}

export type StackSummary = ReturnType<typeof summarizeStack>;
