import type { ImageRow } from '../../api.ts';
import { figure } from '../dom.ts';

/** An instance without pixels still takes a place, as it has a header. */
const placesOf = ({ frames }: ImageRow) => Math.max(1, frames);

/** A place among all the frames of a list of images. */
export class FrameCursor {
  readonly images: ImageRow[];
  index: number;
  frame: number;

  constructor(images: readonly ImageRow[], index: number) {
    this.images = [...images];
    this.index = index;
    this.frame = 0;
    this.toImage(index);
  }

  /** The list is never empty while the viewer is open. */
  get image(): ImageRow {
    return this.images[this.index] as ImageRow;
  }

  get length(): number {
    return this.#placesBefore(this.images.length);
  }

  get position(): number {
    return this.#placesBefore(this.index) + this.frame;
  }

  set position(wanted: number) {
    this.frame = Math.max(0, Math.min(this.length - 1, wanted));
    for (this.index = 0; this.frame >= placesOf(this.image); this.index++) this.frame -= placesOf(this.image);
  }

  get label(): string {
    const { frames } = this.image;
    const image = `Image ${figure(this.index + 1)} of ${figure(this.images.length)}`;
    return frames > 1 ? `${image}, frame ${figure(this.frame + 1)} of ${figure(frames)}` : image;
  }

  /** Goes to the frame that the image opens on. */
  toImage(index: number): void {
    this.index = Math.max(0, Math.min(this.images.length - 1, index));
    this.frame = this.image.frame ?? 0;
    // Text can have been found in a frame that the header does not count.
    if (this.frame > 0) this.setFrames(Math.max(this.image.frames, this.frame + 1));
  }

  /** Corrects the count that the image's header gave. */
  setFrames(frames: number): void {
    this.images[this.index] = { ...this.image, frames };
  }

  #placesBefore(index: number): number {
    return this.images.slice(0, index).reduce((sum, image) => sum + placesOf(image), 0);
  }
}
