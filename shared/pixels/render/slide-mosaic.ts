import type { Dataset } from '../../dicom/dataset.ts';
import { DicomError } from '../../dicom/errors.ts';
import { asRgb } from '../colour/ybr.ts';
import { type Frame, newSamples } from '../frames/frame.ts';
import type { Frames } from '../frames/frame-reader.ts';
import type { Region } from '../frames/region.ts';
import { GOLDEN_STEP } from './automatic-voi.ts';
import { storedRange } from './modality.ts';
import { planeAround, type Tile, type TiledPlane } from './slide-tiles.ts';

/** A mosaic's side is at most this many pixels and this many tiles, but at least one tile. */
const SIDE_PIXELS = 2048;
const SIDE_TILES = 8;
/** Tiles decoded in search of tissue, as most of a slide is bare glass. */
const PROBES = 24;

/**
 * The tiles of a slide joined into one frame: the whole plane of frame `index` where that is small,
 * otherwise the region around its most detailed probe. Undefined where the object is not tiled.
 */
export async function slideMosaic(dataset: Dataset, frames: Frames, index: number): Promise<Frame | undefined> {
  const plane = frames.count > 1 ? planeAround(dataset, frames.count, index) : undefined;
  if (!plane) return undefined;
  const { tileWidth, tileHeight } = plane;
  const region = await chooseRegion(plane, frames);
  const cells = new Map<string, Tile>();
  for (const tile of plane.tiles) {
    const [x, y] = [tile.x - region.x, tile.y - region.y];
    if (x <= -tileWidth || x >= region.width || y <= -tileHeight || y >= region.height) continue;
    // One tile to a cell, however many focal planes or overlapping tiles there are.
    const cell = `${Math.floor(x / tileWidth)} ${Math.floor(y / tileHeight)}`;
    if (!cells.has(cell)) cells.set(cell, { index: tile.index, x, y });
  }
  let mosaic: Frame | undefined;
  for (const tile of cells.values()) {
    const frame = asRgb(await frames.read(tile.index));
    mosaic ??= blankLike(frame, region);
    paste(frame, tile, mosaic);
  }
  return mosaic;
}

async function chooseRegion(plane: TiledPlane, frames: Frames): Promise<Region> {
  const side = (tile: number) => tile * Math.min(SIDE_TILES, Math.max(1, Math.floor(SIDE_PIXELS / tile)));
  const width = Math.min(plane.width, side(plane.tileWidth));
  const height = Math.min(plane.height, side(plane.tileHeight));
  if (width === plane.width && height === plane.height) return { x: 0, y: 0, width, height };
  const centre = await mostDetailed(plane.tiles, frames);
  const start = (at: number, tile: number, length: number, total: number) =>
    Math.max(0, Math.min(at - tile * Math.floor(length / tile / 2), total - length));
  const x = start(centre.x, plane.tileWidth, width, plane.width);
  return { x, y: start(centre.y, plane.tileHeight, height, plane.height), width, height };
}

async function mostDetailed(tiles: readonly Tile[], frames: Frames): Promise<Tile> {
  const spread = (n: number) => tiles[Math.floor(((0.5 + n * GOLDEN_STEP) % 1) * tiles.length)] as Tile;
  let best = { tile: spread(0), detail: 0 };
  for (const tile of new Set(Array.from({ length: PROBES }, (_, n) => spread(n)))) {
    const { samples, samplesPerPixel } = await frames.read(tile.index);
    // Measured by differences between neighbours. Variance would favour the edge of the scanned area.
    let detail = 0;
    for (let at = samplesPerPixel; at < samples.length; at++) {
      detail += Math.abs((samples[at] as number) - (samples[at - samplesPerPixel] as number)) || 0;
    }
    if (detail > best.detail) best = { tile, detail };
  }
  return best.tile;
}

/** Where a tile is absent, colour slides show white glass, and the others nothing. */
export function blankLike(frame: Frame, { width, height }: Region): Frame {
  const samples = newSamples({ ...frame, columns: width, rows: height });
  if (frame.samplesPerPixel > 1) samples.fill(storedRange(frame)[1]);
  return { ...frame, columns: width, rows: height, samples };
}

export function paste(tile: Frame, { x, y }: Pick<Tile, 'x' | 'y'>, mosaic: Frame): void {
  const step = mosaic.samplesPerPixel;
  if (tile.samplesPerPixel !== step) throw new DicomError('malformed', 'The tiles differ in their samples per pixel');
  const [left, right] = [Math.max(0, -x), Math.min(tile.columns, mosaic.columns - x)];
  for (let row = Math.max(0, -y); row < Math.min(tile.rows, mosaic.rows - y); row++) {
    const line = tile.samples.subarray((row * tile.columns + left) * step, (row * tile.columns + right) * step);
    mosaic.samples.set(line, ((y + row) * mosaic.columns + x + left) * step);
  }
}
