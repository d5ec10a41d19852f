import type { Attention, Group, GroupRow, Summary } from '../../api.ts';
import { releaseChanges } from '../changes.ts';
import { capitalised, countLabel, figure, h, quiet, say, setChildren } from '../dom.ts';
import { get } from '../requests.ts';
import { groupPane } from './group-pane.ts';
import { tileOf } from './tile.ts';

const POLL_MS = 500;

/** What is held, a group at a time, and what was skipped. */
export function heldTab() {
  const list = h('nav', { className: 'groups', ariaLabel: 'Groups' });
  const pane = h('div');
  const element = h('section', { className: 'split' }, list, pane);
  /** Kept, so that a redraw does not fetch their pictures again. */
  const buttons = new Map<string, HTMLButtonElement>();
  let groups: readonly GroupRow[] = [];
  let shown: { readonly row: GroupRow; readonly leaving: AbortController } | undefined;
  let [latest, drawn, isStale] = [0, '', false];
  releaseChanges.watch(() => {
    isStale = true;
  });

  const nameOf = ({ id, count, first }: GroupRow) => `${id} ${count} ${first}`;

  function buttonOf(row: GroupRow, summary: Summary): HTMLButtonElement {
    const { count, first, device, layout, reason, fault } = row;
    const about = layout ?? fault ?? summary.reasons.find((each) => each.reason === reason)?.meaning ?? '';
    const button =
      buttons.get(nameOf(row)) ??
      h(
        'button',
        { title: about, onclick: () => choose(row) },
        device && tileOf(first).element,
        h('span', { className: 'words' }, h('span', {}, device ?? reason), h('small', {}, capitalised(about))),
        h('b', {}, figure(count)),
      );
    buttons.set(nameOf(row), button);
    return button;
  }

  function choose(row: GroupRow): Promise<void> {
    say('');
    return show(row);
  }

  async function show(row: GroupRow): Promise<void> {
    shown?.leaving.abort();
    const leaving = new AbortController();
    [shown, isStale] = [{ row, leaving }, false];
    buttons.get(nameOf(row))?.scrollIntoView({ block: 'nearest' });
    for (const [name, button] of buttons) button.ariaCurrent = String(name === nameOf(row));
    // The buttons of the last group must not be taken for this one's.
    setChildren(pane, quiet('Reading…'));
    const group = await get<Group>('group', { id: row.id }, leaving.signal);
    setChildren(pane, groupPane(group, leaving.signal));
  }

  function drawList(summary: Summary, unsorted: number): void {
    const [images, others] = [groups.filter(({ device }) => device), groups.filter(({ device }) => !device)];
    const skipped = summary.reasons.filter(({ status }) => status === 'skipped');
    const state = JSON.stringify([groups, skipped, unsorted]);
    if (state === drawn) return;
    drawn = state;
    const section = (title: string, items: readonly HTMLElement[]) =>
      items.length > 0 ? [h('h3', {}, title), ...items] : [];
    const { scrollTop } = list;
    setChildren(
      list,
      unsorted > 0 && quiet(`Sorting ${countLabel(unsorted, 'more image')}…`),
      ...section(
        'Images to look at',
        images.map((row) => buttonOf(row, summary)),
      ),
      ...section(
        'Other holds',
        others.map((row) => buttonOf(row, summary)),
      ),
      ...section(
        'Skipped',
        skipped.map(({ count, meaning }) => quiet(`${figure(count)}: ${meaning}`)),
      ),
    );
    list.scrollTop = scrollTop;
  }

  function showNothing({ outcomes }: Summary): void {
    shown?.leaving.abort();
    shown = undefined;
    const next = h('p', {}, 'Nothing is held. Read the ', h('a', { href: '#values' }, 'text values'), ' next.');
    setChildren(pane, outcomes ? next : quiet('The state has no record of this folder. Give --state.'));
  }

  async function refresh(): Promise<void> {
    const request = ++latest;
    const attention = await get<Attention>('attention');
    const summary = await get<Summary>('summary');
    if (request !== latest) return;
    const place = groups.findIndex(({ id }) => id === shown?.row.id);
    ({ groups } = attention);
    drawList(summary, attention.unsorted);
    if (attention.unsorted > 0) {
      setTimeout(() => request === latest && refresh(), POLL_MS);
      return;
    }
    // The viewer works on what the pane has found out, so the pane stays until it closes.
    const dialog = document.querySelector('dialog[open]');
    if (dialog) return dialog.addEventListener('close', refresh, { once: true });
    // A group that has been settled gives way to the next.
    const row = groups.find(({ id }) => id === shown?.row.id) ?? groups[Math.max(0, place)] ?? groups.at(-1);
    if (!row) showNothing(summary);
    else if (!shown || isStale || nameOf(row) !== nameOf(shown.row)) await show(row);
  }

  return { element, refresh };
}
