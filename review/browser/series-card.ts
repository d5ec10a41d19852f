import type { ImageRow, SeriesRow } from '../api.ts';
import { type Extreme, fullRange, type Plane } from '../planes.ts';
import { countLabel, h, setChildren } from './dom.ts';
import { addressOf, get } from './requests.ts';
import { paint } from './viewer/paint.ts';
import { Projector } from './viewer/projector.ts';
import { whenVisible } from './when-visible.ts';

const SMALL = 384;

/** A page of radiographs at their full size would take gigabytes. */
function smallPicture(plane: Plane): HTMLCanvasElement {
  const whole = h('canvas');
  paint(whole, plane, fullRange(plane));
  const scale = SMALL / Math.max(plane.width, plane.height * plane.aspect);
  const [width, height] = [Math.ceil(plane.width * scale), Math.ceil(plane.height * plane.aspect * scale)];
  const small = h('canvas', { width, height });
  const context = small.getContext('2d');
  if (context) Object.assign(context, { imageSmoothingQuality: 'high' }).drawImage(whole, 0, 0, width, height);
  return small;
}

function showCover(picture: HTMLElement, { id, images }: SeriesRow): void {
  const src = addressOf('cover', { series: id, position: Math.floor(images / 2) });
  picture.append(h('img', { loading: 'lazy', alt: '', src, onerror: () => setChildren(picture, 'Cannot be decoded') }));
}

function showProjection(picture: HTMLElement, { id }: SeriesRow, extreme: Extreme, signal: AbortSignal): void {
  picture.append('Projecting…');
  whenVisible(picture, async () => {
    const projector = new Projector('release', await get<ImageRow[]>('instances', { series: id }, signal), signal);
    await projector.finished;
    const [plane, other] = projector.planesOf(extreme);
    const isPartial = other !== undefined || !projector.isWhole;
    if (!plane) return setChildren(picture, 'Cannot be decoded');
    setChildren(
      picture,
      smallPicture(plane),
      isPartial && h('span', { className: 'fault' }, 'Not every image is in it'),
    );
  });
}

/** A series on the contact sheet, pictured by its middle image or by a projection. */
export function seriesCard(series: SeriesRow, extreme: Extreme | undefined, signal: AbortSignal, onclick: () => void) {
  const { uid, modality, instances, images, description, patient } = series;
  const picture = h('span', { className: 'picture' });
  if (images === 0) picture.append('No pixels');
  else if (extreme) showProjection(picture, series, extreme, signal);
  else showCover(picture, series);
  return h(
    'button',
    { className: 'card', title: uid, onclick },
    picture,
    h('b', {}, `${modality && `${modality} · `}${countLabel(instances, 'instance')}`),
    h('span', {}, description),
    h('small', {}, patient),
  );
}
