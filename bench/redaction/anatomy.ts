import type { Size } from '../../shared/redaction/box.ts';
import type { Random } from './random.ts';

/** The brightness, from 0 to 1, at a place given in shares of the width and height; undefined outside the body. */
type Tissue = (u: number, v: number) => number | undefined;
export type Anatomy = (random: Random, size: Size) => Tissue;

/** Smooth noise from 0 to 1, with so many cells across and down. */
function noise({ next }: Random, across: number, down = across) {
  const stride = Math.ceil(across) + 2;
  const grid = Float32Array.from({ length: stride * (Math.ceil(down) + 2) }, next);
  const mix = (a: number, b: number, share: number) => a + (b - a) * share * share * (3 - 2 * share);
  const along = (at: number, share: number) => mix(grid[at] as number, grid[at + 1] as number, share);
  return (u: number, v: number) => {
    const [x, y] = [u * across, v * down];
    const at = Math.floor(y) * stride + Math.floor(x);
    return mix(along(at, x % 1), along(at + stride, x % 1), y % 1);
  };
}

/** A fan of speckle, with bright interfaces and dark cavities. */
export const sector: Anatomy = (random, { width, height }) => {
  const [organs, layers, speckle] = [noise(random, 6), noise(random, 5, 24), noise(random, width / 5, height / 2)];
  return (u, v) => {
    if (v < 0.12 || Math.hypot(u - 0.5, v) > 0.92 || Math.abs(u - 0.5) > 0.62 * v) return undefined;
    const echo = organs(u, v) < 0.3 ? 0.08 : 0.25 + 0.6 * layers(u, v) ** 3;
    return echo * (0.35 + 1.1 * speckle(u, v));
  };
};

/** A cross-section: a bright rim around organs with sharp borders, and small vessels. */
export const slice: Anatomy = (random) => {
  const [organs, vessels, outline] = [noise(random, 7), noise(random, 48), noise(random, 4)];
  return (u, v) => {
    const radius = Math.hypot((u - 0.5) / 0.42, (v - 0.5) / 0.36) + 0.1 * outline(u, v);
    if (radius > 1) return undefined;
    const organ = radius > 0.93 ? 0.8 : 0.15 + Math.floor(organs(u, v) * 4) * 0.12;
    return organ + (vessels(u, v) > 0.88 ? 0.25 : 0) + 0.06 * random.next();
  };
};

/** A chest: ribs and a spine over mottled lungs. */
export const chest: Anatomy = (random) => {
  const [shade, mottle, ribs] = [noise(random, 5), noise(random, 70), random.between(45, 65)];
  return (u, v) => {
    const side = Math.abs(u - 0.5);
    if (side > 0.32 + 0.12 * v) return undefined;
    const bone =
      side < 0.05 ? 0.35 + 0.08 * Math.sin(v * 110) : 0.2 * Math.max(0, Math.sin(ribs * (v - 1.5 * side * side)));
    return 0.12 + bone + 0.25 * shade(u, v) + 0.08 * mottle(u, v) + 0.03 * random.next();
  };
};

/** The round field of an endoscope, with winding vessels. */
export const mucosa: Anatomy = (random) => {
  const [folds, vessels] = [noise(random, 5), noise(random, 14)];
  return (u, v) =>
    Math.hypot(u - 0.5, v - 0.5) > 0.48
      ? undefined
      : 0.3 + 0.5 * folds(u, v) - (Math.abs(vessels(u, v) - 0.5) < 0.025 ? 0.15 : 0);
};
