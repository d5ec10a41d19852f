import type { Page, SeriesRow } from '../api.ts';
import { countLabel, debounced, figure, h } from './dom.ts';
import { pagedList, searchBox } from './paged-list.ts';
import { addressOf, get } from './requests.ts';

export interface ChosenImage {
  readonly series: SeriesRow;
  readonly position: number;
}

export const middleOf = (series: SeriesRow): ChosenImage => ({ series, position: Math.floor(series.images / 2) });

export const titleOf = ({ modality, description, patient }: SeriesRow): string =>
  [modality, description, patient].filter(Boolean).join(' · ');

function openViewer(series: SeriesRow, onChoose: (image: ChosenImage) => void): void {
  const picture = h('img', { alt: 'This image cannot be decoded.' });
  const place = h('span');
  const slider = h('input', { type: 'range', ariaLabel: 'Image', min: '0', max: String(series.images - 1) });
  slider.valueAsNumber = middleOf(series).position;
  const show = () => {
    picture.src = addressOf('image', { series: series.id, position: slider.value });
    place.textContent = `${figure(slider.valueAsNumber + 1)} of ${figure(series.images)}`;
  };
  slider.oninput = debounced(show);
  const choose = () => {
    dialog.close();
    onChoose({ series, position: slider.valueAsNumber });
  };
  const buttons = [
    h('button', { onclick: choose }, 'Preview steps on this image'),
    h('button', { onclick: () => dialog.close() }, 'Close'),
  ];
  const dialog = h(
    'dialog',
    { onclose: () => dialog.remove() },
    h('h2', {}, titleOf(series)),
    h('small', {}, series.uid),
    h('div', { className: 'picture' }, picture),
    h('p', { className: 'pager' }, slider, place, ...buttons),
  );
  show();
  document.body.append(dialog);
  dialog.showModal();
}

export function seriesTab(onChoose: (image: ChosenImage) => void) {
  function cardOf(series: SeriesRow) {
    const { id, uid, modality, instances, images, description, patient } = series;
    const src = addressOf('cover', { series: id, position: middleOf(series).position });
    const cover = images > 0 && h('img', { loading: 'lazy', alt: '', src });
    if (cover) cover.onerror = () => cover.replaceWith('Cannot be decoded');
    return h(
      'button',
      { className: 'card', title: uid, disabled: !cover, onclick: () => openViewer(series, onChoose) },
      h('span', { className: 'picture' }, cover || 'No pixels'),
      h('b', {}, `${modality && `${modality} · `}${countLabel(instances, 'instance')}`),
      h('span', {}, description),
      h('small', {}, patient),
    );
  }
  const search = searchBox('Search by patient, modality, description or UID', () => list.show(0));
  const list = pagedList(
    (page) => get<Page<SeriesRow>>('series', { search: search.value, page }),
    (rows) => h('div', { className: 'sheet' }, ...rows.map(cardOf)),
  );
  return { element: h('section', {}, search, list.element), refresh: () => list.show() };
}
