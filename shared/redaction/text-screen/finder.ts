import type { Region } from '../../pixels/frames/region.ts';
import { type Features, type Layer, MAP, machine, TILE } from './networks/machine.ts';
import type { Plane } from './planes.ts';

/** What the locator says of 4 x 4 pixels. Lengths are in the plane's pixels. */
export interface TextCell {
  /** How likely it is to be text, from 0 to 1. */
  readonly score: number;
  readonly isVertical: boolean;
  /** Its own centre, along the line. */
  readonly along: number;
  /** The middle of the line, across it. */
  readonly middle: number;
  /** Of the line's capitals. */
  readonly height: number;
}

/** In pixels. Tiles overlap by as much as the locator sees around a cell. */
const OVERLAP = 32;
/** In cells, how far apart the taps of each layer are. These and `SIFTED` are as in scripts/text-screen/finder.py. */
const REACHES = { sieve: [0, 1, 2, 0], locator: [0, 1, 1, 2, 3, 0] };
const SIFTED = -1;
const LEAST_SCORE = 0.25;

/** A part of a plane in the machine's memory. */
interface Tile extends Region {
  readonly address: number;
  readonly stride: number;
  readonly least: number;
  readonly faint: number;
}

/** In levels of 16 bits. */
const contrastsOf = ({ bits, least, faint }: Plane) => ({
  least: least * 2 ** (16 - bits),
  faint: faint * 2 ** (16 - bits),
});

function load(plane: Plane, { x, y, width, height }: Region): Tile {
  const { kernels, at, levels } = machine();
  const { samples } = plane;
  const stride = 16 * (Math.ceil(width / 8) + 2);
  const address = at.tile + 2 * stride + 16;
  for (let row = 0, start = y * plane.width + x; row < height; row++, start += plane.width)
    levels.set(samples.subarray(start, start + width), (address + row * stride) / 2);
  const isSigned = samples instanceof Int16Array || samples instanceof Int8Array;
  if (isSigned || plane.bits < 16) kernels.widen(address, height * stride, 16 - plane.bits, isSigned ? 0x8000 : 0);
  kernels.fillBorder(address, stride, width, height);
  return { x, y, width, height, address, stride, ...contrastsOf(plane) };
}

/** Runs a network on the first `count` cells of the machine's list. Other cells count as empty. */
function run(name: keyof typeof REACHES, tile: Tile, count: number): Float32Array {
  const computer = machine();
  const { kernels, at, networks } = computer;
  const map = at.map + 4 * MAP.border * (MAP.side + 1);
  kernels.patches(tile.address, tile.stride, at.cells, count, tile.least, at.first + 4 * 65);
  kernels.numberCells(at.cells, count, map, MAP.side, -1);
  let features: Features = { address: at.first, channels: 65 };
  for (const [index, reach] of REACHES[name].entries()) {
    if (reach > 0) kernels.neighbours(at.cells, count, map, MAP.side, reach, at.taps);
    features = computer.apply(networks[name][index] as Layer, features, count, index === REACHES[name].length - 1);
  }
  kernels.neighbours(at.cells, count, map, MAP.side, 1, at.taps);
  kernels.numberCells(at.cells, count, map, MAP.side, 0);
  return computer.valuesOf(features, count);
}

/** Leaves in the list the cells that the sieve passes, with those beside them, and gives their number. */
function sift(tile: Tile, count: number): number {
  const { at, integers } = machine();
  const scores = run('sieve', tile, count);
  const isKept = new Uint8Array(count + 1);
  for (let index = 0; index < count; index++) {
    if ((scores[8 * index] as number) <= SIFTED) continue;
    for (let tap = 0; tap < 9; tap++) isKept[integers[at.taps / 4 + 9 * index + tap] as number] = 1;
  }
  let kept = 0;
  for (let index = 0; index < count; index++)
    if (isKept[index + 1]) integers[at.cells / 4 + kept++] = integers[at.cells / 4 + index] as number;
  return kept;
}

/** `own` is the part of the tile that no other tile answers for. */
function addCells(tile: Tile, own: Region, found: TextCell[]): void {
  const { kernels, at, integers } = machine();
  const [columns, rows] = [Math.ceil(tile.width / 4), Math.ceil(tile.height / 4)];
  const [least, faint] = [Math.min(tile.least, 0xffff), Math.min(tile.faint, 0xffff)];
  const strokes = kernels.strokeCells(tile.address, tile.stride, columns, rows, least, faint, at.cells);
  const count = strokes && sift(tile, strokes);
  if (count === 0) return;
  const values = run('locator', tile, count);
  for (let index = 0; index < count; index++) {
    const value = (channel: number) => values[8 * index + channel] as number;
    const score = 1 / (1 + Math.exp(-value(0)));
    if (score < LEAST_SCORE) continue;
    const cell = integers[at.cells / 4 + index] as number;
    const [x, y] = [tile.x + 4 * (cell & 0xffff), tile.y + 4 * (cell >> 16)];
    if (x < own.x || y < own.y || x >= own.x + own.width || y >= own.y + own.height) continue;
    const isVertical = value(1) > 0;
    const middle = 2 + (isVertical ? x + 4 * value(2) : y + 4 * value(3));
    const height = Math.min(20, Math.max(4.5, 9 * Math.exp(value(4))));
    found.push({ score, isVertical, along: 2 + (isVertical ? y : x), middle, height });
  }
}

function addHalved(tile: Tile, own: Region, half: Plane): void {
  const { kernels, at, levels } = machine();
  const [width, height] = [Math.ceil(own.width / 2), Math.ceil(own.height / 2)];
  const corner = tile.address + (own.y - tile.y) * tile.stride + 2 * (own.x - tile.x);
  kernels.halve(corner, tile.stride, width, height, at.first);
  const rowsAtOnce = width === half.width ? height : 1;
  for (let row = 0, start = at.first / 2; row < height; row += rowsAtOnce, start += rowsAtOnce * width)
    half.samples.set(levels.subarray(start, start + rowsAtOnce * width), (own.y / 2 + row) * half.width + own.x / 2);
}

function spansOf(length: number) {
  const step = length <= TILE ? TILE : TILE - 2 * OVERLAP;
  return Array.from({ length: Math.ceil(length / step) }, (_, index) => {
    const [own, start] = [index * step, Math.max(0, index * step - OVERLAP)];
    return { own, ownLength: Math.min(step, length - own), start, length: Math.min(TILE, length - start) };
  });
}

/**
 * The cells of a plane that look like text with capitals 5 to 17 pixels high, and the plane at half its size, where
 * larger text is found. Three passes each see less: cells without a thin stroke are skipped, a small network drops
 * most of the rest, and a larger one looks at what is left.
 */
export function findTextCells(plane: Plane): { cells: TextCell[]; half: Plane } {
  const [width, height] = [Math.ceil(plane.width / 2), Math.ceil(plane.height / 2)];
  const half = {
    width,
    height,
    samples: new Uint16Array(width * height),
    bits: 16,
    ...contrastsOf(plane),
  };
  const cells: TextCell[] = [];
  for (const down of spansOf(plane.height)) {
    for (const across of spansOf(plane.width)) {
      const tile = load(plane, { x: across.start, y: down.start, width: across.length, height: down.length });
      const own = { x: across.own, y: down.own, width: across.ownLength, height: down.ownLength };
      addCells(tile, own, cells);
      addHalved(tile, own, half);
    }
  }
  return { cells, half };
}
