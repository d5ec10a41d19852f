import type { Region } from '../../pixels/frames/region.ts';
import { subtract } from '../box.ts';
import type { Picture } from './model-input.ts';
import { withoutStrokes } from './strip.ts';
import type { TextDetector } from './text-detector.ts';

/** In pixels: strokes up to twice this wide are kept. */
const RADIUS = 2;
const GAIN = 3;
/** In pixels: a taller core is not of letters with such thin strokes. */
const TALLEST = 14;

/** The picture's thin bright features alone, made stronger. Faint, small text is then no longer lost among edges. */
function flattened({ width, height, channels, data }: Picture): Picture {
  const levels = new Uint8Array(width * height);
  for (let at = 0; at < data.length; at++) {
    const pixel = Math.floor(at / channels);
    levels[pixel] = Math.max(levels[pixel] as number, data[at] as number);
  }
  const behind = withoutStrokes({ width, height, levels }, RADIUS, 1);
  const strokes = levels.map((level, at) => Math.min(255, GAIN * (level - (behind[at] as number))));
  return { width, height, channels: 1, data: strokes };
}

/** Adds to what `first` finds the small text that `detect` finds in the flattened picture. */
export function alsoFlattened(first: TextDetector, detect: TextDetector): TextDetector {
  return async (picture, onProgress) => {
    const findings = await first(picture, onProgress);
    const boxes = findings.map(({ box }) => box);
    const faint = await detect(flattened(picture), onProgress);
    return [...findings, ...faint.filter(({ core }) => core.height <= TALLEST && subtract(core, boxes).length > 0)];
  };
}

function turnedClockwise({ width, height, channels, data }: Picture): Picture {
  const turned = new Uint8Array(data.length);
  for (let y = 0, from = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const to = (x * height + height - 1 - y) * channels;
      for (let channel = 0; channel < channels; channel++) turned[to + channel] = data[from++] as number;
    }
  }
  return { width: height, height: width, channels, data: turned };
}

/** Also looks at the picture on its side, where the model sees vertical lines far better. */
export function alsoTurned(detect: TextDetector): TextDetector {
  return async (picture, onProgress) => {
    const back = ({ x, y, width, height }: Region) => ({
      x: y,
      y: picture.height - x - width,
      width: height,
      height: width,
    });
    const upright = await detect(picture, onProgress);
    const turned = await detect(turnedClockwise(picture), onProgress);
    const lines = turned.filter(({ core }) => core.width > 2 * core.height);
    return [...upright, ...lines.map(({ core, box }) => ({ core: back(core), box: back(box) }))];
  };
}
