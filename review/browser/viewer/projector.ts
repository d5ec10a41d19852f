import type { ImageRow, Place, ProjectionFacts } from '../../api.ts';
import { type Extreme, extremeAt, type Plane, Projection } from '../../planes.ts';
import { Changes } from '../changes.ts';
import { countLabel, figure } from '../dom.ts';
import { postForPlanes } from '../requests.ts';

/** Few enough for the picture to grow visibly, and enough that sending it costs little beside reading them. */
const IMAGES_PER_REQUEST = 32;

/** Builds the maximum and minimum of many images, a request at a time, and knows which images are in them. */
export class Projector {
  readonly changes = new Changes();
  readonly seen: number[] = [];
  readonly unseen: ProjectionFacts['unseen'][number][] = [];
  isDone = false;
  readonly #projection = new Projection();
  readonly #total: number;
  #frames = 0;
  #fault: string | undefined;
  /** Never rejects. */
  readonly finished: Promise<void>;

  constructor(place: Place, images: readonly ImageRow[], signal: AbortSignal) {
    const ids = images.filter(({ frames }) => frames > 0).map(({ id }) => id);
    this.#total = ids.length;
    this.finished = this.#project(place, ids, signal);
  }

  /** One for grey images and one for colour, as far as there are any. */
  planesOf(extreme: Extreme): Plane[] {
    return this.#projection.planes.filter((_, index) => extremeAt(index) === extreme);
  }

  /** Whether there is at most one frame, so that the two projections are the same. */
  get isSingle(): boolean {
    return this.isDone && this.#frames <= 1;
  }

  get isWhole(): boolean {
    return this.seen.length === this.#total;
  }

  /** What the projections hold, and what they lack. */
  get status(): string {
    if (!this.isDone) return `Projecting… ${figure(this.seen.length)} of ${countLabel(this.#total, 'image')}`;
    const held = `${countLabel(this.#frames, 'frame')} of ${countLabel(this.seen.length, 'image')}`;
    if (this.isWhole) return held;
    const missing = countLabel(this.#total - this.seen.length, 'image');
    const lack = `${missing} could not be read. ${this.#fault ?? this.unseen[0]?.fault}`;
    return this.seen.length > 0 ? `${held}. ${lack}` : lack;
  }

  async #project(place: Place, ids: readonly number[], signal: AbortSignal): Promise<void> {
    try {
      for (let from = 0; from < ids.length; from += IMAGES_PER_REQUEST) {
        const request = { place, ids: ids.slice(from, from + IMAGES_PER_REQUEST) };
        const { facts, planes } = await postForPlanes<ProjectionFacts>('projection', request, signal);
        this.#projection.merge(planes);
        this.seen.push(...facts.seen);
        this.unseen.push(...facts.unseen);
        this.#frames += facts.frames;
        this.changes.announce();
      }
    } catch (error) {
      this.#fault = (error as Error).message;
    }
    this.isDone = true;
    this.changes.announce();
  }
}
