import type { Outline } from '../../api.ts';
import { Changes } from '../changes.ts';
import { get } from '../requests.ts';

/** Where text was found in the frames of some sources. Each frame is searched once. */
export class FoundText {
  readonly changes = new Changes();
  readonly #signal: AbortSignal;
  readonly #searches = new Map<string, Promise<void>>();
  readonly #found = new Map<string, readonly Outline[]>();
  readonly #distinct = new Map<string, Outline>();

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  /** Undefined until the frame has been searched. */
  in(id: number, frame = 0): readonly Outline[] | undefined {
    return this.#found.get(`${id} ${frame}`);
  }

  /** What has been found so far in any frame. */
  get all(): Outline[] {
    return [...this.#distinct.values()];
  }

  /** A frame that cannot be searched stays unsearched. Why it cannot is said where its picture would be. */
  search(id: number, frame = 0): Promise<void> {
    const name = `${id} ${frame}`;
    const keep = (outlines: Outline[]) => {
      this.#found.set(name, outlines);
      for (const outline of outlines) this.#distinct.set(JSON.stringify(outline), outline);
      this.changes.announce();
    };
    const search =
      this.#searches.get(name) ?? get<Outline[]>('outlines', { id, frame }, this.#signal).then(keep, () => {});
    this.#searches.set(name, search);
    return search;
  }
}
