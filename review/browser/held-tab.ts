import type { HeldInputRow, Page, ReasonCount, Summary } from '../api.ts';
import { figure, h, setChildren } from './dom.ts';
import { pagedList } from './paged-list.ts';
import { get } from './requests.ts';

const rowOf = ({ input, detail }: HeldInputRow) =>
  h('tr', {}, h('td', { className: 'value' }, input), h('td', {}, detail));

async function groupOf({ status, reason, count, meaning, remedy }: ReasonCount) {
  const list = pagedList(
    (page) => get<Page<HeldInputRow>>('held', { reason, page }),
    (rows) => h('table', {}, ...rows.map(rowOf)),
  );
  if (status === 'held') await list.show();
  return h(
    'article',
    {},
    h('h2', {}, `${figure(count)} ${status}: ${meaning} `, h('small', {}, reason)),
    remedy && h('p', {}, h('b', {}, 'What to do: '), remedy),
    list.element,
  );
}

export function heldTab() {
  const element = h('section');
  let drawn = '';
  async function refresh(): Promise<void> {
    const { outcomes, reasons } = await get<Summary>('summary');
    if (drawn === JSON.stringify(reasons)) return;
    drawn = JSON.stringify(reasons);
    const nothing = outcomes ? 'Nothing is held or skipped.' : 'The state has no record of this folder. Give --state.';
    const groups = await Promise.all(reasons.map(groupOf));
    setChildren(element, ...groups, reasons.length === 0 && h('p', { className: 'quiet' }, nothing));
  }
  return { element, refresh };
}
