import type { Box, Outline } from '../../api.ts';
import type { Plane } from '../../planes.ts';
import { setChildren, svg } from '../dom.ts';

export interface Marks {
  readonly outlines?: readonly Outline[] | undefined;
  readonly masks?: readonly Box[] | undefined;
}

type Shape = Pick<Plane, 'width' | 'height' | 'aspect'>;

const rectangle = ({ x, y, width, height }: Box, kind: string) => svg('rect', { x, y, width, height, class: kind });

/** Boxes in an image's own pixels, over a picture of it at any size. */
export function overlay() {
  const element = svg('svg', { class: 'overlay', 'aria-hidden': 'true' });
  function draw({ width, height, aspect }: Shape, { outlines = [], masks = [] }: Marks): void {
    element.setAttribute('viewBox', `0 0 ${width} ${height * aspect}`);
    const boxes = [
      ...outlines.map((outline) => rectangle(outline, outline.isLabel ? 'label' : 'text')),
      ...masks.map((mask) => rectangle(mask, 'mask')),
    ];
    setChildren(element, svg('g', { transform: `scale(1 ${aspect})` }, ...boxes));
  }
  return { element, draw };
}
