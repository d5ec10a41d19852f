import type { Plane, Window } from '../../planes.ts';

export function paint(canvas: HTMLCanvasElement, plane: Plane, { center, width }: Window): void {
  const { values, channels, isInverted } = plane;
  const image = new ImageData(plane.width, plane.height);
  const { data } = image;
  const gain = (isInverted ? -255 : 255) / width;
  const next = channels === 3 ? 1 : 0;
  for (let at = 0, to = 0; at < values.length; at += channels, to += 4) {
    data[to] = ((values[at] as number) - center) * gain + 127.5;
    data[to + 1] = ((values[at + next] as number) - center) * gain + 127.5;
    data[to + 2] = ((values[at + 2 * next] as number) - center) * gain + 127.5;
    data[to + 3] = 255;
  }
  Object.assign(canvas, { width: plane.width, height: plane.height });
  canvas.getContext('2d')?.putImageData(image, 0, 0);
}
