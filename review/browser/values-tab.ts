import type { AttributeRow, Page, RuleOffer, ValueRow } from '../api.ts';
import { figure, h, say, setChildren } from './dom.ts';
import { pagedList, searchBox } from './paged-list.ts';
import { get, post } from './requests.ts';

type Row = ValueRow & RuleOffer;

export function valuesTab(onFollow: (value: ValueRow) => void) {
  let chosen = '';
  const attributes = h('nav', { className: 'attributes', ariaLabel: 'Attributes' });
  const search = searchBox('Search values and attributes', () => list.show(0));
  const list = pagedList(
    (page) => get<Page<Row>>('values', { search: search.value, attribute: chosen, page }),
    (rows) => {
      const titles = ['Attribute', 'Value', 'Why look', 'Instances', 'Rule for the attribute'];
      const head = h('thead', {}, h('tr', {}, ...titles.map((title) => h('th', {}, title))));
      return h('table', { className: 'values' }, head, h('tbody', {}, ...rows.map(rowOf)));
    },
  );

  async function addRule(attribute: string, action: string): Promise<void> {
    const file = await post<string>('rule', { attribute, action });
    say(`Added to ${file}: ${action} ${attribute}. It takes effect at the next run.`);
    await list.show();
  }

  function rowOf(row: Row) {
    const { attribute, value, count, level, why, actions, ruled } = row;
    const follow = { className: 'link', title: 'Show the images that hold this value', onclick: () => onFollow(row) };
    const buttons = actions.map((action) =>
      h('button', { ariaPressed: String(action === ruled), onclick: () => addRule(attribute, action) }, action),
    );
    return h(
      'tr',
      { className: `level-${level}` },
      h('td', {}, ...attribute.split(/(?<=[a-z])(?=[A-Z])/).flatMap((word) => [word, h('wbr')])),
      h('td', { className: 'value' }, value),
      h('td', { className: 'why' }, why),
      h('td', { className: 'number' }, h('button', follow, figure(count))),
      h('td', { className: 'actions' }, ...buttons),
    );
  }

  function choice({ attribute, values, suspicious }: AttributeRow) {
    const onclick = () => {
      chosen = attribute;
      return refresh(0);
    };
    return h(
      'button',
      { ariaCurrent: String(attribute === chosen), title: attribute, onclick },
      h('span', {}, attribute || 'All attributes'),
      suspicious > 0 && h('b', { title: 'Suspicious' }, figure(suspicious)),
      h('small', { title: 'Distinct values' }, figure(values)),
    );
  }

  async function refresh(page?: number): Promise<void> {
    const [rows] = await Promise.all([get<AttributeRow[]>('attributes'), list.show(page)]);
    const values = rows.reduce((sum, row) => sum + row.values, 0);
    setChildren(attributes, ...[{ attribute: '', values, suspicious: 0 }, ...rows].map(choice));
  }

  return { element: h('section', { className: 'split' }, attributes, h('div', {}, search, list.element)), refresh };
}
