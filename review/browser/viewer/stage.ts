import type { Box } from '../../api.ts';
import { fullRange, type Plane, type Window } from '../../planes.ts';
import { h, setChildren } from '../dom.ts';
import { type Marks, overlay } from './overlay.ts';
import { paint } from './paint.ts';

/** What dragging does. */
export type Tool = 'window' | 'pan' | 'mask';

interface Point {
  readonly x: number;
  readonly y: number;
}

const LARGEST_ZOOM = 32;
/** Screen pixels of dragging that double the window, or move the level by one window. */
const DRAG_SCALE = 150;
/** A box that ends this many screen pixels from an edge reaches it. */
const SNAP = 4;

const within = (value: number, low: number, high: number) => Math.min(high, Math.max(low, value));

const pixelAt = (offset: number, shown: number, pixels: number) =>
  offset < SNAP ? 0 : offset > shown - SNAP ? pixels : (offset / shown) * pixels;

/** Shows one plane with window, level, zoom and marks, and lets the pointer change them. */
export class Stage {
  readonly element: HTMLElement;
  /** Called when the window or the zoom has changed. */
  onView = () => {};
  onBox = (_box: Box) => {};
  readonly #canvas = h('canvas');
  readonly #overlay = overlay();
  readonly #surface = h('div', { className: 'surface', hidden: true }, this.#canvas, this.#overlay.element);
  readonly #message = h('p', { className: 'message' });
  #plane: Plane | undefined;
  #marks: Marks = {};
  /** Undefined until the user sets one: each plane then has its own. */
  #chosen: Window | 'full' | undefined;
  #window: Window = { center: 0, width: 1 };
  #zoom = 1;
  #pan: Point = { x: 0, y: 0 };

  constructor(label: string) {
    this.element = h('div', { className: 'stage', role: 'img', ariaLabel: label }, this.#surface, this.#message);
    this.tool = 'window';
    this.element.onpointerdown = (event) => this.#drag(event);
    this.element.oncontextmenu = (event) => event.preventDefault();
    const onWheel = (event: WheelEvent) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(2 ** (-within(event.deltaY, -50, 50) / 150), event);
    };
    this.element.addEventListener('wheel', onWheel, { passive: false });
    new ResizeObserver(() => this.#place()).observe(this.element);
  }

  get tool(): Tool {
    return this.element.dataset.tool as Tool;
  }

  set tool(tool: Tool) {
    this.element.dataset.tool = tool;
  }

  get window(): Window {
    return this.#window;
  }

  get isBlank(): boolean {
    return !this.#plane;
  }

  get zoom(): number {
    return this.#zoom;
  }

  show(plane: Plane): void {
    this.#plane = plane;
    this.#surface.hidden = false;
    setChildren(this.#message);
    this.setWindow(this.#chosen);
    this.#place();
    this.mark(this.#marks);
  }

  /** Shows words in place of pixels, so that an earlier image is never taken for this one. */
  say(message: string): void {
    this.#plane = undefined;
    this.#surface.hidden = true;
    setChildren(this.#message, message);
  }

  mark(marks: Marks): void {
    this.#marks = marks;
    if (this.#plane) this.#overlay.draw(this.#plane, marks);
  }

  /** Undefined goes back to the header's window. */
  setWindow(window: Window | 'full' | undefined): void {
    this.#chosen = window;
    if (!this.#plane) return;
    this.#window = (window === 'full' ? undefined : (window ?? this.#plane.window)) ?? fullRange(this.#plane);
    paint(this.#canvas, this.#plane, this.#window);
    this.onView();
  }

  /** The point under the pointer stays where it is. */
  zoomBy(factor: number, pointer?: MouseEvent): void {
    const zoom = within(this.#zoom * factor, 1, LARGEST_ZOOM);
    const { left, top, width, height } = this.element.getBoundingClientRect();
    const [x, y] = pointer ? [pointer.clientX - left - width / 2, pointer.clientY - top - height / 2] : [0, 0];
    const grown = zoom / this.#zoom;
    this.#zoom = zoom;
    this.panBy((this.#pan.x - x) * (grown - 1), (this.#pan.y - y) * (grown - 1));
    this.onView();
  }

  panBy(x: number, y: number): void {
    this.#pan = { x: this.#pan.x + x, y: this.#pan.y + y };
    this.#place();
  }

  reset(): void {
    this.zoomBy(0);
    this.setWindow(undefined);
  }

  #place(): void {
    if (!this.#plane) return;
    const { clientWidth, clientHeight } = this.element;
    const [columns, rows] = [this.#plane.width, this.#plane.height * this.#plane.aspect];
    const scale = Math.min(clientWidth / columns, clientHeight / rows) * this.#zoom;
    const [width, height] = [columns * scale, rows * scale];
    const [spareX, spareY] = [Math.max(0, width - clientWidth) / 2, Math.max(0, height - clientHeight) / 2];
    this.#pan = { x: within(this.#pan.x, -spareX, spareX), y: within(this.#pan.y, -spareY, spareY) };
    Object.assign(this.#surface.style, {
      left: `${(clientWidth - width) / 2 + this.#pan.x}px`,
      top: `${(clientHeight - height) / 2 + this.#pan.y}px`,
      width: `${width}px`,
      height: `${height}px`,
    });
  }

  /** The whole pixels between two places on the screen. */
  #boxBetween(from: MouseEvent, to: MouseEvent, { width, height }: Plane): Box {
    const shown = this.#surface.getBoundingClientRect();
    const xs = [from, to].map(({ clientX }) => pixelAt(clientX - shown.left, shown.width, width));
    const ys = [from, to].map(({ clientY }) => pixelAt(clientY - shown.top, shown.height, height));
    const [x, y] = [Math.floor(Math.min(...xs)), Math.floor(Math.min(...ys))];
    return { x, y, width: Math.ceil(Math.max(...xs)) - x, height: Math.ceil(Math.max(...ys)) - y };
  }

  #drag(start: PointerEvent): void {
    const [plane, window, pan, { element }] = [this.#plane, this.#window, this.#pan, this];
    if (!plane) return;
    const tool = start.button === 2 ? 'window' : start.button === 1 || start.shiftKey ? 'pan' : this.tool;
    element.setPointerCapture(start.pointerId);
    element.onpointermove = (event) => {
      const [x, y] = [event.clientX - start.clientX, event.clientY - start.clientY];
      if (tool === 'pan') this.panBy(pan.x + x - this.#pan.x, pan.y + y - this.#pan.y);
      else if (tool === 'window') {
        const center = window.center + (y / DRAG_SCALE) * window.width;
        this.setWindow({ center, width: window.width * 2 ** (x / DRAG_SCALE) });
      } else {
        const masks = [...(this.#marks.masks ?? []), this.#boxBetween(start, event, plane)];
        this.#overlay.draw(plane, { ...this.#marks, masks });
      }
    };
    element.onpointerup = element.onpointercancel = (event) => {
      element.onpointermove = element.onpointerup = element.onpointercancel = null;
      if (tool !== 'mask') return;
      this.mark(this.#marks);
      const box = this.#boxBetween(start, event, plane);
      // A click without a drag touches one pixel.
      if (event.type === 'pointerup' && box.width > 1 && box.height > 1) this.onBox(box);
    };
  }
}
