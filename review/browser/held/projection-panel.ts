import { EXTREMES, type Extreme } from '../../planes.ts';
import { h, setChildren } from '../dom.ts';
import type { FoundText } from '../viewer/found-text.ts';
import type { Projector } from '../viewer/projector.ts';
import { Stage } from '../viewer/stage.ts';
import { VIEWS, type View } from '../viewer/viewer.ts';
import type { GroupMask } from './group-mask.ts';

/** A group's maximum and minimum side by side, with the text found in any of its images, and its mask. */
export function projectionPanel(
  projector: Projector,
  found: FoundText,
  mask: GroupMask | undefined,
  onEnlarge: (view: View) => void,
): HTMLElement {
  function figureOf(extreme: Extreme) {
    const stage = new Stage(`${VIEWS[extreme]} projection`);
    const status = h('span', { className: 'state' });
    const onclick = () => onEnlarge(projector.isSingle ? 'frames' : extreme);
    const caption = h(
      'figcaption',
      { className: 'bar' },
      status,
      h('button', { className: 'link', onclick }, 'Enlarge'),
    );
    const figure = h('figure', {}, stage.element, caption);
    if (mask) stage.tool = 'mask';
    stage.onBox = (box) => mask?.draw(box);
    const mark = () => stage.mark({ outlines: found.all, masks: mask?.boxes });
    function show(): void {
      // The images of a group share their colour model, so there is one plane.
      const [plane] = projector.planesOf(extreme);
      if (plane) stage.show(plane);
      else stage.say(projector.status);
      figure.hidden = projector.isSingle && extreme === 'minimum';
      if (projector.isSingle) setChildren(status, plane && !projector.isWhole && projector.status);
      else setChildren(status, h('b', {}, VIEWS[extreme]), ` · ${projector.status}`);
      status.classList.toggle('error', projector.isDone && !projector.isWhole);
    }
    projector.changes.watch(show);
    for (const source of [found, mask]) source?.changes.watch(mark);
    show();
    mark();
    return figure;
  }
  return h('div', { className: 'projections' }, ...EXTREMES.map(figureOf));
}
