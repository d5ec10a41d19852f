import { choices } from '../choices.ts';
import { h } from '../dom.ts';
import type { Stage, Tool } from './stage.ts';

const ZOOM_STEP = Math.SQRT2;
const TOOLS: Readonly<Record<Tool, string>> = { window: 'Window', pan: 'Pan', mask: 'Mask' };

const rounded = (value: number) => String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));

/** What dragging does, the window and the zoom of a stage, as controls and as keys. */
export function stageControls(stage: Stage, canMask: boolean) {
  const { mask: _mask, ...looking } = TOOLS;
  const tools = choices<Tool>('Dragging', canMask ? TOOLS : looking, (tool) => {
    stage.tool = tool;
  });
  tools.choose('window');
  const [level, width] = [h('input', { type: 'number', step: 'any' }), h('input', { type: 'number', step: 'any' })];
  level.onchange = width.onchange = () => {
    const window = { center: level.valueAsNumber, width: width.valueAsNumber };
    if (Number.isFinite(window.center) && window.width > 0) stage.setWindow(window);
  };
  const zoom = h('span');
  stage.onView = () => {
    [level.value, width.value] = [rounded(stage.window.center), rounded(stage.window.width)];
    zoom.textContent = `${Math.round(stage.zoom * 100)}%`;
  };
  const keys = {
    '+': () => stage.zoomBy(ZOOM_STEP),
    '=': () => stage.zoomBy(ZOOM_STEP),
    '-': () => stage.zoomBy(1 / ZOOM_STEP),
    f: () => stage.setWindow('full'),
    r: () => stage.reset(),
  };
  const elements = [
    tools.element,
    h('label', {}, 'Level ', level),
    h('label', {}, 'Width ', width),
    h('button', { title: 'From the lowest value to the highest (F)', onclick: keys.f }, 'Full range'),
    h(
      'span',
      { className: 'zoom' },
      h('button', { ariaLabel: 'Zoom out', onclick: keys['-'] }, '−'),
      zoom,
      h('button', { ariaLabel: 'Zoom in', onclick: keys['+'] }, '+'),
    ),
    h('button', { title: "The header's window, and the whole image (R)", onclick: keys.r }, 'Reset'),
  ];
  return { elements, keys };
}
