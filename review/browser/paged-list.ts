import type { Page } from '../api.ts';
import { debounced, figure, h, setChildren } from './dom.ts';

/** Shows one page of the server's rows at a time. */
export function pagedList<Row>(load: (page: number) => Promise<Page<Row>>, draw: (rows: readonly Row[]) => Node) {
  const element = h('div');
  let [page, latest, drawn] = [0, 0, ''];

  async function show(wanted = page): Promise<void> {
    const request = ++latest;
    page = wanted;
    const found = await load(page);
    const state = JSON.stringify([page, found]);
    // Ignores a response that a later request has superseded, or that changes nothing.
    if (request !== latest || state === drawn) return;
    drawn = state;
    const { rows, total, size } = found;
    const [from, to] = [page * size, page * size + rows.length];
    const turn = (label: string, by: number, disabled: boolean) =>
      h(
        'button',
        { disabled, onclick: () => show(page + by).then(() => element.scrollIntoView({ block: 'nearest' })) },
        label,
      );
    const range = `${figure(from + 1)}–${figure(to)} of ${figure(total)}`;
    setChildren(
      element,
      total > size &&
        h('p', { className: 'pager' }, range, turn('Previous', -1, page === 0), turn('Next', 1, to >= total)),
      total > 0 ? draw(rows) : h('p', { className: 'quiet' }, 'Nothing found.'),
    );
  }
  return { element, show };
}

/** For a list that the page already has in full. */
export const pagesOf =
  <Row>(all: readonly Row[], size: number) =>
  async (page: number): Promise<Page<Row>> => ({
    rows: all.slice(page * size, (page + 1) * size),
    total: all.length,
    size,
  });

export const searchBox = (label: string, onSearch: () => void): HTMLInputElement =>
  h('input', { type: 'search', placeholder: label, ariaLabel: label, oninput: debounced(onSearch) });
