import type { Box } from '../../redaction/box.ts';
import type { Picture } from '../../redaction/text-detector/model-input.ts';
import type { TextDetector } from '../../redaction/text-detector/text-detector.ts';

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
    const back = ({ x, y, width, height }: Box) => ({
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
