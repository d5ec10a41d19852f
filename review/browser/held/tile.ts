import type { Tile } from '../../api.ts';
import { h, setChildren } from '../dom.ts';
import { get } from '../requests.ts';
import { type Marks, overlay } from '../viewer/overlay.ts';
import { whenVisible } from '../when-visible.ts';

/** A small picture of a source, which is fetched once it comes into view. */
export function tileOf(id: number, signal?: AbortSignal) {
  const element = h('span', { className: 'picture' });
  const boxes = overlay();
  let tile: Tile | undefined;
  let marks: Marks = {};

  function mark(wanted: Marks): void {
    marks = wanted;
    if (tile) boxes.draw(tile, marks);
  }

  whenVisible(element, async () => {
    try {
      tile = await get<Tile>('tile', { place: 'source', id }, signal);
      setChildren(element, h('img', { alt: '', src: tile.picture }), boxes.element);
      mark(marks);
    } catch (error) {
      setChildren(element, h('span', { className: 'fault' }, (error as Error).message));
    }
  });
  return { element, mark };
}
