/** A rectangle of pixels, counted from 0 at the top left. */
export interface Region {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A region of one frame, by default the first. */
export interface FrameRegion extends Region {
  readonly frame?: number;
}

export function checkRegion({ x, y, width, height }: Region, columns: number, rows: number): void {
  const isSound = [x, y, width, height].every(Number.isInteger) && x >= 0 && y >= 0 && width > 0 && height > 0;
  if (isSound && x + width <= columns && y + height <= rows) return;
  throw new RangeError(
    `A region must be whole pixels within ${columns} x ${rows}, not ${width} x ${height} at ${x}, ${y}`,
  );
}

export const regionsOverlap = (a: Region, b: Region): boolean =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
