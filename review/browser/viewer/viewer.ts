import type { FrameFacts, ImageDetails, ImageRow, Place, Verdict } from '../../api.ts';
import type { Extreme } from '../../planes.ts';
import { choices } from '../choices.ts';
import { ACTIONS, decide } from '../decision-form.ts';
import { openDialog } from '../dialog.ts';
import { baseName, capitalised, debounced, h, localTime, say, setChildren } from '../dom.ts';
import type { GroupMask } from '../held/group-mask.ts';
import { get, getPlanes } from '../requests.ts';
import { FoundText } from './found-text.ts';
import { FrameCursor } from './frame-cursor.ts';
import { headerPanel } from './header-panel.ts';
import { Projector } from './projector.ts';
import { Stage } from './stage.ts';
import { stageControls } from './stage-controls.ts';

export type View = 'frames' | Extreme;

export interface Viewing {
  readonly title: string;
  readonly place: Place;
  readonly images: readonly ImageRow[];
  /** The index of the image to open on. */
  readonly start?: number;
  readonly view?: View;
  /** Opens the header, on the lines that hold this. */
  readonly headerFilter?: string | undefined;
  /** What a group has already found out about these images, and its mask. */
  readonly projector?: Projector | undefined;
  readonly found?: FoundText | undefined;
  readonly mask?: GroupMask | undefined;
  /** More buttons. Each closes the viewer if its work gives true. */
  readonly actions?: Readonly<
    Record<string, (shown: ImageRow, all: readonly ImageRow[]) => boolean | Promise<boolean>>
  >;
}

export const VIEWS: Readonly<Record<View, string>> = { frames: 'Frames', maximum: 'Maximum', minimum: 'Minimum' };
/** A touchpad sends many small steps where a wheel sends one of about 100. */
const WHEEL_STEP = 40;
const HELP =
  'Wheel or arrows: frames · Page Up, Page Down: images · Ctrl + wheel: zoom · Shift + drag: pan · H: header';

export function openViewer(viewing: Viewing): void {
  if (viewing.images.length > 0) new Viewer(viewing).open();
}

/** A dialog that shows images frame by frame or as projections, with their headers, and takes decisions on them. */
class Viewer {
  readonly #viewing: Viewing;
  readonly #closing = new AbortController();
  readonly #cursor: FrameCursor;
  readonly #stage = new Stage('The image');
  readonly #header: ReturnType<typeof headerPanel>;
  readonly #found: FoundText | undefined;
  readonly #slider = h('input', { type: 'range', ariaLabel: 'Frame', min: '0' });
  readonly #position = h('span', { className: 'position' });
  readonly #name = h('small', { className: 'name' });
  readonly #state = h('span', { className: 'state' });
  readonly #verdicts = h('span', { className: 'bar' });
  readonly #describeSoon = debounced(() => this.#describe());
  #dialog: HTMLDialogElement | undefined;
  #projector: Projector | undefined;
  #view: View = 'frames';
  /** Which projection is shown, where there is one of grey images and one of colour. */
  #kind = 0;
  #isLoading = false;
  /** The frame on the stage, which lags behind the cursor while it moves. */
  #shown: { readonly id: number; readonly frame: number } | undefined;
  #described: number | undefined;

  constructor(viewing: Viewing) {
    this.#viewing = viewing;
    this.#cursor = new FrameCursor(viewing.images, viewing.start ?? 0);
    this.#header = headerPanel(viewing.headerFilter);
    this.#found = viewing.found ?? (viewing.place === 'source' ? new FoundText(this.#closing.signal) : undefined);
    if (viewing.projector) this.#watch(viewing.projector);
  }

  open(): void {
    const { title, mask, actions = {}, view = 'frames' } = this.#viewing;
    const [stage, cursor, header] = [this.#stage, this.#cursor, this.#header.element];
    const views = choices('View', VIEWS, (chosen: View) => {
      // A window that suits one view can hide everything in another.
      if (chosen !== this.#view) stage.setWindow(undefined);
      this.#view = chosen;
      this.#show();
    });
    const controls = stageControls(stage, mask !== undefined);
    const headerButton = h('button', { ariaPressed: String(!header.hidden) }, 'Header');
    headerButton.onclick = () => {
      header.hidden = !header.hidden;
      headerButton.ariaPressed = String(!header.hidden);
    };
    const more = Object.entries(actions).map(([label, work]) =>
      h('button', { onclick: async () => (await work(cursor.image, cursor.images)) && dialog.close() }, label),
    );
    const close = h('button', { onclick: () => dialog.close() }, 'Close');
    const dialog = openDialog(
      { className: 'viewer', ariaLabel: title, onclose: () => this.#closing.abort() },
      h('div', { className: 'bar' }, h('h2', {}, title), this.#name, close),
      h('div', { className: 'bar' }, views.element, ...controls.elements, headerButton),
      h('div', { className: 'panes' }, stage.element, header),
      h('div', { className: 'bar' }, this.#slider, this.#position),
      h('div', { className: 'bar' }, this.#state, ...more, this.#verdicts),
      h('small', {}, HELP),
    );
    this.#dialog = dialog;
    this.#listen(dialog, { ...controls.keys, h: () => headerButton.click() });
    stage.onBox = (box) => mask?.draw(box);
    for (const source of [mask, this.#found]) source?.changes.watch(() => this.#mark(), this.#closing.signal);
    stage.say('Reading…');
    stage.element.tabIndex = 0;
    stage.element.focus();
    views.choose(view);
  }

  #listen(dialog: HTMLDialogElement, others: Readonly<Record<string, () => void>>): void {
    const step = (by: number) => () => this.#moveTo(this.#slider.valueAsNumber + by);
    const turn = (by: number) => () => {
      if (this.#view !== 'frames') return;
      this.#cursor.toImage(this.#cursor.index + by);
      this.#show();
    };
    const keys: typeof others = {
      ...{ arrowdown: step(1), arrowright: step(1), arrowup: step(-1), arrowleft: step(-1) },
      ...{ pagedown: turn(1), pageup: turn(-1), home: step(-Infinity), end: step(Infinity), ...others },
    };
    dialog.onkeydown = (event) => {
      const isTyping = (event.target as Element).matches('input:not([type=range]), pre');
      const work = keys[event.key.toLowerCase()];
      if (!work || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      work();
    };
    this.#slider.oninput = step(0);
    let turned = 0;
    const onWheel = (event: WheelEvent) => {
      if (event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      turned += event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * WHEEL_STEP;
      if (Math.abs(turned) < WHEEL_STEP) return;
      step(Math.sign(turned))();
      turned = 0;
    };
    this.#stage.element.addEventListener('wheel', onWheel, { passive: false });
  }

  #moveTo(position: number): void {
    if (this.#view === 'frames') this.#cursor.position = position;
    else this.#kind = Math.max(0, position);
    this.#show();
  }

  #watch(projector: Projector): Projector {
    projector.changes.watch(() => this.#view !== 'frames' && this.#show(), this.#closing.signal);
    this.#projector = projector;
    return projector;
  }

  #show(): void {
    const { id, name } = this.#cursor.image;
    this.#name.textContent = this.#view === 'frames' ? name : '';
    // A projection is no one image, so nothing can be decided from it here.
    this.#state.classList.toggle('absent', this.#view !== 'frames');
    this.#verdicts.classList.toggle('absent', this.#view !== 'frames');
    if (id !== this.#described) {
      this.#described = undefined;
      setChildren(this.#state);
      for (const button of this.#verdicts.querySelectorAll('button')) button.disabled = true;
      this.#header.show('');
    }
    this.#describeSoon();
    if (this.#view === 'frames') this.#showFrame();
    else this.#showProjection(this.#view);
  }

  #showPosition(position: number, length: number, label: string): void {
    Object.assign(this.#slider, { max: String(length - 1), valueAsNumber: position, disabled: length < 2 });
    this.#position.textContent = label;
  }

  #showProjection(extreme: Extreme): void {
    const projector =
      this.#projector ?? this.#watch(new Projector(this.#viewing.place, this.#cursor.images, this.#closing.signal));
    const planes = projector.planesOf(extreme);
    this.#kind = Math.max(0, Math.min(this.#kind, planes.length - 1));
    const plane = planes[this.#kind];
    const kind = planes.length > 1 ? `. Shown: those in ${plane?.channels === 1 ? 'grey' : 'colour'}` : '';
    this.#showPosition(this.#kind, planes.length, projector.status + kind);
    this.#shown = undefined;
    this.#stage.element.ariaBusy = 'false';
    if (plane) this.#stage.show(plane);
    else this.#stage.say(projector.status);
    this.#mark();
  }

  /** Asks for one frame at a time, and then for wherever the cursor has got to. */
  async #showFrame(): Promise<void> {
    const [cursor, { place }, { signal }] = [this.#cursor, this.#viewing, this.#closing];
    const wanted = { id: cursor.image.id, frame: cursor.frame };
    const isCurrent = (at = wanted) => at.id === cursor.image.id && at.frame === cursor.frame;
    const isShown = this.#shown !== undefined && isCurrent(this.#shown);
    this.#showPosition(cursor.position, cursor.length, cursor.label);
    this.#stage.element.ariaBusy = String(!isShown);
    if (this.#isLoading || isShown) return;
    this.#isLoading = true;
    const reply = await getPlanes<FrameFacts>('frame', { place, ...wanted }, signal).catch((error: Error) => error);
    this.#isLoading = false;
    if (signal.aborted || this.#view !== 'frames') return;
    this.#shown = wanted;
    if (reply instanceof Error) this.#stage.say(reply.message);
    else {
      if (isCurrent()) cursor.setFrames(reply.facts.frames);
      for (const plane of reply.planes) this.#stage.show(plane);
    }
    this.#mark();
    this.#show();
  }

  #mark(): void {
    const [found, shown] = [this.#found, this.#shown];
    const outlines = this.#view === 'frames' ? shown && found?.in(shown.id, shown.frame) : found?.all;
    this.#stage.mark({ outlines, masks: this.#viewing.mask?.boxes });
  }

  /** Once the cursor rests, and its frame is on the stage: no decision is offered on an image that is not shown. */
  async #describe(): Promise<void> {
    const [{ image, frame }, { place }, { signal }] = [this.#cursor, this.#viewing, this.#closing];
    if (signal.aborted || (this.#view === 'frames' && this.#shown?.id !== image.id)) return;
    if (image.id !== this.#described) {
      const details = await get<ImageDetails>('details', { place, id: image.id }, signal);
      if (this.#cursor.image.id !== image.id) return;
      this.#showDetails(image, details);
    }
    if (this.#view === 'frames') this.#found?.search(image.id, frame);
  }

  #showDetails(image: ImageRow, { state, decision, verdicts, header }: ImageDetails): void {
    this.#described = image.id;
    this.#header.show(header);
    const decided = decision && `${decision.verdict} by ${decision.by}, ${localTime(decision.at)}: ${decision.reason}`;
    setChildren(this.#state, capitalised(state), decided && h('small', {}, capitalised(decided)));
    const buttonFor = (verdict: Verdict) =>
      h(
        'button',
        { className: verdict, onclick: () => this.#decide(image, verdict) },
        `${ACTIONS[verdict]} this image…`,
      );
    setChildren(this.#verdicts, ...verdicts.map(buttonFor));
  }

  async #decide({ id, name, frames }: ImageRow, verdict: Verdict): Promise<void> {
    const [cursor, { place, mask }] = [this.#cursor, this.#viewing];
    if (verdict === 'approved' && mask?.obstacleToApproval) return say(mask.obstacleToApproval, true);
    const cautions = [
      frames > 1 && 'This covers every frame of the image.',
      verdict === 'approved' &&
        this.#stage.isBlank &&
        'This page shows no pixels of it. Look at it in another viewer first.',
    ];
    const subject = place === 'source' ? baseName(name) : 'this image';
    if (!(await decide({ verdict, place, ids: [id], subject, mayOverrule: true, cautions }))) return;
    cursor.images.splice(cursor.index, 1);
    if (cursor.images.length === 0) return this.#dialog?.close();
    cursor.toImage(cursor.index);
    this.#projector = undefined;
    this.#stage.element.focus();
    this.#show();
  }
}
