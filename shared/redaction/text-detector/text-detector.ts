import type { Region } from '../../pixels/frames/region.ts';
import { clip, type Size, shareCovered } from '../box.ts';
import { isColourFlow } from './colour-flow.ts';
import { fitLetters } from './fit-letters.ts';
import { followLine } from './follow-line.ts';
import { modelInput, type Picture } from './model-input.ts';
import { type TextCore, THICK, textCores } from './text-cores.ts';

/** Normalised planes in, and for each pixel the probability that it is text. */
export type TextModel = (input: Float32Array, size: Size) => Promise<Float32Array>;

export interface DetectedText {
  /** Where the model saw text. */
  readonly core: Region;
  /** The whole of its letters, with a margin. */
  readonly box: Region;
}

export type TextDetector = (picture: Picture, onProgress?: () => void) => Promise<DetectedText[]>;

/** The model takes sides that are multiples of this. */
const STRIDE = 32;
/** Bounds the model's memory. */
const TILE = 1280;
const OVERLAP = 96;
/** The first pass scales the whole picture to about `side` pixels, enlarging it by `enlargement` at most. */
const OVERVIEW = { side: 896, enlargement: 2 };
/**
 * A thick finding is checked again at a reduced size, where large lettering still looks like text and a heart wall does
 * not.
 */
const LARGE = { from: 18, reducedTo: 7 };

/** Where the overview loses detail, small text is looked for at full size too. */
function scalesFor({ width, height }: Size): number[] {
  const overview = Math.min(OVERVIEW.enlargement, OVERVIEW.side / Math.max(width, height));
  return overview < 0.7 ? [overview, 1] : [Math.max(1, overview)];
}

function spans(length: number): { start: number; length: number }[] {
  const count = Math.max(1, Math.ceil((length - OVERLAP) / (TILE - OVERLAP)));
  const step = Math.ceil((length - OVERLAP) / count);
  const padded = Math.ceil((step + OVERLAP) / STRIDE) * STRIDE;
  return Array.from({ length: count }, (_, index) => ({ start: index * step, length: padded }));
}

function findingOf(found: TextCore, tile: Region, scale: number, picture: Picture): DetectedText | undefined {
  const [x, y] = [(tile.x + found.x) / scale, (tile.y + found.y) / scale];
  const core = clip({ x, y, width: found.width / scale, height: found.height / scale }, picture);
  if (!core) return undefined;
  const [thickness, isVertical] = [found.thickness / scale, found.height > 2 * found.width];
  const line = followLine(picture, core, thickness, isVertical);
  return { core, box: fitLetters(picture, line, thickness, isVertical) };
}

type Sighting = DetectedText & { readonly thickness: number };

async function look(model: TextModel, picture: Picture, scale: number, onProgress?: () => void): Promise<Sighting[]> {
  const sightings: Sighting[] = [];
  for (const rows of spans(Math.ceil(picture.height * scale))) {
    for (const columns of spans(Math.ceil(picture.width * scale))) {
      const tile = { x: columns.start, y: rows.start, width: columns.length, height: rows.length };
      for (const core of textCores(await model(modelInput(picture, scale, tile), tile), tile)) {
        const finding = findingOf(core, tile, scale, picture);
        if (finding) sightings.push({ ...finding, thickness: core.thickness });
      }
      onProgress?.();
    }
  }
  return sightings;
}

export function detectorOf(model: TextModel): TextDetector {
  return async (picture, onProgress) => {
    const findings: DetectedText[] = [];
    for (const scale of scalesFor(picture)) {
      for (const { core, box, thickness } of await look(model, picture, scale, onProgress)) {
        if (thickness >= LARGE.from) {
          if (isColourFlow(picture, core)) continue;
          const again = await look(model, picture, (scale * LARGE.reducedTo) / thickness, onProgress);
          const lines = again.filter((sighting) => sighting.thickness < THICK).map((sighting) => sighting.core);
          if (shareCovered(core, lines) < 0.4) continue;
        }
        findings.push({ core, box });
      }
    }
    return findings;
  };
}
