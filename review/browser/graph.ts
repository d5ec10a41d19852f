import type { NodeView } from '../api.ts';
import { svg } from './dom.ts';

const [HEIGHT, GAP, ROW, LETTER, MARGIN] = [40, 72, 76, 8, 4];

/** Each step stands one column right of its last input. */
function layOut(nodes: readonly NodeView[]) {
  const columns = [['source']];
  for (const { name, inputs } of nodes) {
    const column = 1 + Math.max(...inputs.map(({ from }) => columns.findIndex((names) => names.includes(from))));
    columns[column] = [...(columns[column] ?? []), name];
  }
  const boxes = new Map<string, { x: number; y: number; width: number }>();
  let x = MARGIN;
  for (const names of columns) {
    const width = 28 + LETTER * Math.max(...names.map(({ length }) => length));
    for (const [row, name] of names.entries()) boxes.set(name, { x, y: MARGIN + row * ROW, width });
    x += width + GAP;
  }
  const rows = Math.max(...columns.map(({ length }) => length));
  return { boxes, width: x - GAP + MARGIN, height: rows * ROW - ROW / 4 };
}

export function graphOf(nodes: readonly NodeView[], chosen: string, onChoose: (name: string) => void): SVGElement {
  const { boxes, width, height } = layOut(nodes);
  const edges = nodes.flatMap(({ name, inputs }) =>
    inputs.flatMap(({ from, type }, index) => {
      const [start, end] = [boxes.get(from), boxes.get(name)];
      if (!start || !end) return [];
      const [x1, y1, x2] = [start.x + start.width, start.y + HEIGHT / 2, end.x];
      const y2 = end.y + (HEIGHT * (index + 1)) / (inputs.length + 1);
      // An edge that skips columns dips below the boxes between.
      const dip = x2 - x1 > GAP ? HEIGHT : 0;
      const d = `M${x1} ${y1}C${x1 + 30} ${y1 + dip} ${x2 - 40} ${y2 + dip} ${x2} ${y2}m-7 -4l7 4l-7 4`;
      return [
        svg('path', { d }),
        !dip && svg('text', { x: x2 - GAP / 2, y: Math.min(y1, y2) - 7, class: 'type' }, type),
      ];
    }),
  );
  const shapes = [...boxes].map(([name, { x, y, width }], index) => {
    const role = index > 0 && { role: 'button', tabindex: 0, 'aria-pressed': String(name === chosen) };
    const box = svg('rect', { x, y, width, height: HEIGHT, rx: role ? 6 : HEIGHT / 2 });
    const group = svg('g', { ...role }, box, svg('text', { x: x + width / 2, y: y + HEIGHT / 2 + 5 }, name));
    if (role) {
      group.onclick = () => onChoose(name);
      group.onkeydown = ({ key }) => (key === 'Enter' || key === ' ' ? onChoose(name) : undefined);
    }
    return group;
  });
  return svg('svg', { width, height, 'aria-label': 'Pipeline' }, ...edges, ...shapes);
}
