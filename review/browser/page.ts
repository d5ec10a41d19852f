import type { Summary } from '../api.ts';
import { countLabel, figure, h, notice, say, setChildren } from './dom.ts';
import { heldTab } from './held-tab.ts';
import { pipelineTab } from './pipeline-tab.ts';
import { get } from './requests.ts';
import { seriesTab } from './series-tab.ts';
import { valuesTab } from './values-tab.ts';

interface Tab {
  readonly element: HTMLElement;
  readonly isSettled?: boolean;
  refresh(): Promise<void>;
}

const POLL_MS = 400;
/** Lists are refreshed less often than counts, so that rows do not move under the pointer. */
const POLLS_PER_REFRESH = 10;

const pipeline = pipelineTab();
const series = seriesTab((image) => {
  pipeline.choose(image);
  location.hash = 'pipeline';
});
const tabs: [id: string, title: string, tab: Tab][] = [
  ['values', 'Text values', valuesTab()],
  ['series', 'Series', series],
  ['held', 'Held and skipped', heldTab()],
  ['pipeline', 'Pipeline', pipeline],
];
const counts = h('dl', { className: 'counts' });
const progress = h('div', { className: 'progress' });
const links = h('nav', { className: 'tabs' });
const main = h('main');
let current: Tab | undefined;

function showTab(): void {
  const [chosen, , tab] = tabs.find(([id]) => location.hash === `#${id}`) ?? tabs[0] ?? [];
  current = tab;
  setChildren(
    links,
    ...tabs.map(([id, title]) => h('a', { href: `#${id}`, ariaCurrent: String(id === chosen) }, title)),
  );
  setChildren(main, tab?.element);
  say('');
  tab?.refresh();
}

function showSummary({ outcomes, series, values, suspicious, instances, unreadable, isDone, failure }: Summary): void {
  const tiles = Object.entries({ ...outcomes, series, 'text values': values, suspicious }).map(([name, count]) =>
    h('div', { className: count > 0 ? name : '' }, h('dt', {}, name), h('dd', {}, figure(count))),
  );
  const missing = isDone && outcomes && outcomes.released !== instances;
  const faults = [
    failure,
    unreadable > 0 && `Files that cannot be read: ${figure(unreadable)}. The terminal names them.`,
  ];
  setChildren(counts, ...tiles);
  setChildren(
    progress,
    !isDone && h('progress', outcomes?.released ? { max: outcomes.released, value: instances } : {}),
    `${isDone ? 'Read' : 'Reading…'} ${countLabel(instances, 'instance')}`,
    missing && `; the ledger has released ${figure(outcomes.released)}`,
    ...faults.map((fault) => fault && h('p', { className: 'error' }, fault)),
  );
}

addEventListener('unhandledrejection', (event) => {
  event.preventDefault();
  say(event.reason.message, true);
});
addEventListener('hashchange', showTab);
const heading = h('div', {}, h('h1', {}, 'Release review'), progress);
document.body.append(h('header', {}, heading, counts, links), main, notice);
showTab();

for (let polls = 0, isDone = false; !isDone; polls++) {
  if (polls > 0) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  const summary = await get<Summary>('summary');
  ({ isDone } = summary);
  if (!current?.isSettled && (isDone || polls % POLLS_PER_REFRESH === 2))
    await current?.refresh().catch(({ message }) => say(message, true));
  showSummary(summary);
}
