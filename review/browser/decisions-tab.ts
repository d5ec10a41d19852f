import type { DecisionBatch, Page } from '../api.ts';
import { baseName, capitalised, figure, h, localTime } from './dom.ts';
import { pagedList } from './paged-list.ts';
import { get } from './requests.ts';
import { openViewer } from './viewer/viewer.ts';

function rowOf({ verdict, by, at, reason, inputs, replaced }: DecisionBatch) {
  const [first = '', others] = [inputs[0]?.name, inputs.length - 1];
  const onclick = () => openViewer({ title: `${capitalised(verdict)} by ${by}`, place: 'source', images: inputs });
  const label = baseName(first) + (others > 0 ? ` and ${figure(others)} more` : '');
  const later = replaced === inputs.length ? 'Replaced since' : `Replaced since for ${figure(replaced)}`;
  return h(
    'tr',
    {},
    h('td', {}, localTime(at)),
    h('td', { className: verdict }, capitalised(verdict), replaced > 0 && h('div', { className: 'quiet' }, later)),
    h('td', {}, h('button', { className: 'link', title: first, onclick }, label)),
    h('td', {}, by),
    h('td', {}, reason),
  );
}

export function decisionsTab() {
  const head = () =>
    h('thead', {}, h('tr', {}, ...['When', 'Decision', 'Inputs', 'By', 'Reason'].map((title) => h('th', {}, title))));
  const list = pagedList(
    (page) => get<Page<DecisionBatch>>('decisions', { page }),
    (rows) => h('table', {}, head(), h('tbody', {}, ...rows.map(rowOf))),
  );
  return { element: h('section', {}, list.element), refresh: () => list.show() };
}
