import type { Attention, Summary } from '../api.ts';
import { releaseChanges } from './changes.ts';
import { proposeCurator } from './decision-form.ts';
import { decisionsTab } from './decisions-tab.ts';
import { countLabel, figure, h, notice, say, setChildren } from './dom.ts';
import { heldTab } from './held/held-tab.ts';
import { pipelineTab } from './pipeline-tab.ts';
import { get, post } from './requests.ts';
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
const values = valuesTab(async (value) => {
  await series.follow(value);
  location.hash = 'series';
});
const tabs: [id: string, title: string, tab: Tab][] = [
  ['held', 'Held', heldTab()],
  ['values', 'Text values', values],
  ['series', 'Series', series],
  ['decisions', 'Decisions', decisionsTab()],
  ['pipeline', 'Pipeline', pipeline],
];
const counts = h('dl', { className: 'counts' });
const progress = h('div', { className: 'progress' });
const links = h('nav', { className: 'tabs' });
const main = h('main');
let current: Tab | undefined;
/** The tab for an address that names none. */
let opening: string | undefined;
let latestWatch = 0;

function showTab(): void {
  const named = (wanted: string | undefined) => tabs.find(([id]) => id === wanted);
  const [chosen, , tab] = named(location.hash.slice(1)) ?? named(opening) ?? [];
  current = tab;
  setChildren(
    links,
    ...tabs.map(([id, title]) => h('a', { href: `#${id}`, ariaCurrent: String(id === chosen) }, title)),
  );
  setChildren(main, tab?.element);
  say('');
  tab?.refresh();
}

async function readAgain(): Promise<void> {
  await post('rescan', {});
  releaseChanges.announce();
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
    isDone && h('button', { className: 'link', title: 'After another run', onclick: readAgain }, 'Read again'),
    ...faults.map((fault) => fault && h('p', { className: 'error' }, fault)),
  );
}

/** Keeps the counts and the open tab up to date until the server has read everything. */
async function watchScan(): Promise<void> {
  const watch = ++latestWatch;
  for (let polls = 0, isDone = false; !isDone && watch === latestWatch; polls++) {
    if (polls > 0) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    const summary = await get<Summary>('summary');
    ({ isDone } = summary);
    proposeCurator(summary.user);
    showSummary(summary);
    if (!current?.isSettled && (isDone || polls % POLLS_PER_REFRESH === 0)) current?.refresh();
  }
}

addEventListener('unhandledrejection', (event) => {
  event.preventDefault();
  // The page itself ends a request whose answer it no longer needs.
  if (event.reason.name !== 'AbortError') say(event.reason.message, true);
});
addEventListener('hashchange', showTab);
const heading = h('div', {}, h('h1', {}, 'Release review'), progress);
document.body.append(h('header', {}, heading, counts, links), main, notice);
showTab();
releaseChanges.watch(watchScan);
watchScan();

const { groups, unsorted } = await get<Attention>('attention');
opening = groups.length + unsorted > 0 ? 'held' : 'values';
if (!current) showTab();
