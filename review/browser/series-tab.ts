import type { ImageRow, Page, SeriesRow, ValueRow } from '../api.ts';
import { choices } from './choices.ts';
import { decide } from './decision-form.ts';
import { countLabel, h, setChildren } from './dom.ts';
import { pagedList, searchBox } from './paged-list.ts';
import { get } from './requests.ts';
import { seriesCard } from './series-card.ts';
import { openViewer, VIEWS, type View } from './viewer/viewer.ts';

export interface ChosenImage {
  readonly series: SeriesRow;
  readonly position: number;
}

export const middleOf = (series: SeriesRow): ChosenImage => ({ series, position: Math.floor(series.images / 2) });

export const titleOf = ({ modality, description, patient }: SeriesRow): string =>
  [modality, description, patient].filter(Boolean).join(' · ');

/** What finds an attribute's lines in a header, where a private tag has its block in place of `xx`. */
const headerFilterFor = ({ attribute }: ValueRow) => attribute.replace(/^\((\w{4}),xx.*/, '($1,');

export function seriesTab(onChoose: (image: ChosenImage) => void) {
  let view: View = 'frames';
  let followed: ValueRow | undefined;
  let leaving = new AbortController();

  async function open(series: SeriesRow): Promise<void> {
    const all = await get<ImageRow[]>('instances', { series: series.id, value: followed?.key ?? '' });
    const images = followed ? all.filter(({ hasValue }) => hasValue) : all;
    const preview = (shown: ImageRow) => {
      const position = all.filter(({ frames }) => frames > 0).findIndex(({ id }) => id === shown.id);
      onChoose({ series, position: Math.max(0, position) });
      return true;
    };
    const rejectAll = (_shown: ImageRow, left: readonly ImageRow[]) => {
      const subject = `${countLabel(left.length, 'instance')} of this series`;
      return decide({ verdict: 'rejected', place: 'release', ids: left.map(({ id }) => id), subject });
    };
    openViewer({
      ...{ title: titleOf(series), place: 'release', images, start: followed ? 0 : images.length >> 1 },
      view: followed || series.images < 2 ? 'frames' : view,
      headerFilter: followed ? headerFilterFor(followed) : series.images === 0 ? '' : undefined,
      actions: {
        ...(series.images > 0 && { 'Preview steps on this image': preview }),
        ...(images.length > 1 && { [followed ? 'Reject all with this value…' : 'Reject the series…']: rejectAll }),
      },
    });
  }

  const search = searchBox('Search by patient, modality, description or UID', () => list.show(0));
  const list = pagedList(
    async (page) => {
      const found = await get<Page<SeriesRow>>('series', { search: search.value, value: followed?.key ?? '', page });
      // With the view in it, the same rows are drawn again when that changes.
      return { ...found, view };
    },
    (rows) => {
      leaving.abort();
      leaving = new AbortController();
      const extreme = view === 'frames' ? undefined : view;
      const cards = rows.map((series) => seriesCard(series, extreme, leaving.signal, () => open(series)));
      return h('div', { className: 'sheet' }, ...cards);
    },
  );
  const views = choices<View>('Pictures', { ...VIEWS, frames: 'Middle image' }, (chosen) => {
    view = chosen;
    list.show();
  });
  views.press(view);
  const banner = h('p', { className: 'bar followed', hidden: true });

  /** Leaves only the series that hold a value, or shows all again. */
  function follow(value: ValueRow | undefined): Promise<void> {
    followed = value;
    search.value = '';
    banner.hidden = !value;
    setChildren(
      banner,
      h(
        'span',
        { className: 'state' },
        `Series whose ${value?.attribute} is `,
        h('b', { className: 'value' }, value?.value),
      ),
      h('button', { onclick: () => follow(undefined) }, 'Show all series'),
    );
    return list.show(0);
  }

  const tools = h('div', { className: 'bar tools' }, search, views.element);
  return { element: h('section', {}, banner, tools, list.element), refresh: () => list.show(), follow };
}
