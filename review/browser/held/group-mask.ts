import type { Box, MaskOffer } from '../../api.ts';
import { Changes } from '../changes.ts';
import { post } from '../requests.ts';

/** By group. They outlast its pane, which is built anew after each decision. */
const drawnBoxes = new Map<string, readonly Box[]>();

addEventListener('beforeunload', (event) => {
  if ([...drawnBoxes.values()].some(({ length }) => length > 0)) event.preventDefault();
});

/** The boxes that the configuration has for a group, and those drawn since. */
export class GroupMask {
  readonly changes = new Changes();
  readonly #group: string;
  offer: MaskOffer;

  constructor(group: string, offer: MaskOffer) {
    this.#group = group;
    this.offer = offer;
  }

  get drawn(): readonly Box[] {
    return drawnBoxes.get(this.#group) ?? [];
  }

  get boxes(): readonly Box[] {
    return [...this.offer.saved, ...this.drawn];
  }

  /** What the curator sees blanked would be released unblanked. */
  get obstacleToApproval(): string | undefined {
    if (this.drawn.length > 0)
      return 'Approval would release these pixels without the boxes that you drew. Save them as a rule, or undo them.';
    if (this.offer.saved.length === 0) return undefined;
    return `Approval could release these pixels without the saved mask. ${this.offer.nextStep} What is still held after that can be approved with airlock approve.`;
  }

  draw(box: Box): void {
    this.#setDrawn([...this.drawn, box]);
  }

  undo(): void {
    this.#setDrawn(this.drawn.slice(0, -1));
  }

  discard(): void {
    this.#setDrawn([]);
  }

  async save(): Promise<MaskOffer> {
    this.offer = await post<MaskOffer>('mask', { group: this.#group, boxes: this.drawn });
    this.discard();
    return this.offer;
  }

  #setDrawn(boxes: readonly Box[]): void {
    drawnBoxes.set(this.#group, boxes);
    this.changes.announce();
  }
}
