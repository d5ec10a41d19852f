import type { Page, ParameterChange, PipelineView, Preview, SeriesRow } from '../api.ts';
import { debounced, figure, h, quiet, say, setChildren } from './dom.ts';
import { graphOf } from './graph.ts';
import { get, post } from './requests.ts';
import { type ChosenImage, middleOf, titleOf } from './series-tab.ts';
import { fieldsOf } from './step-form.ts';

const captioned = (src: string, alt: string) =>
  h('figure', {}, h('div', { className: 'picture' }, h('img', { src, alt })), h('figcaption', {}, alt));

export function pipelineTab() {
  const changes = new Map<string, ParameterChange>();
  const graph = h('div', { className: 'graph' });
  const form = h('form', { onsubmit: save });
  const comparison = h('div', { className: 'preview' });
  const saveButton = h('button', { className: 'primary' }, 'Save');
  let view: PipelineView = { file: '', nodes: [] };
  let image: ChosenImage | undefined;
  let [chosen, latest] = ['', 0];

  const chosenNode = () => view.nodes.find(({ name }) => name === chosen);
  const previewSoon = debounced(showPreview);
  addEventListener('beforeunload', (event) => changes.size > 0 && event.preventDefault());

  async function previewContent(): Promise<Node[]> {
    if (!chosenNode()?.canPreview)
      return [quiet(`${chosen} has no preview: it works on the source, and previews use released images.`)];
    const first = image ? undefined : (await get<Page<SeriesRow>>('series')).rows.find(({ images }) => images > 0);
    image ??= first && middleOf(first);
    if (!image) return [quiet('Choose an image under Series to see this step at work.')];
    const { series, position } = image;
    const request = { changes: [...changes.values()], node: chosen, series: series.id, position };
    const { before, after, notes } = await post<Preview>('preview', request);
    return [
      captioned(before, 'As released'),
      captioned(after, `After ${request.node}`),
      ...notes.map((note) => h('p', {}, note)),
      quiet(`${titleOf(series)}, image ${figure(position + 1)}. Choose another under Series.`),
    ];
  }

  async function showPreview(): Promise<void> {
    const request = ++latest;
    comparison.ariaBusy = 'true';
    const content = await previewContent().catch(({ message }) => [h('p', { className: 'error' }, message)]);
    if (request !== latest) return;
    comparison.ariaBusy = 'false';
    setChildren(comparison, ...content);
  }

  function show(name: string): void {
    chosen = name;
    const node = chosenNode();
    if (!node) return;
    const own = [...changes.values()].filter((change) => change.node === name);
    const values = { ...node.parameters, ...Object.fromEntries(own.map(({ parameter, value }) => [parameter, value])) };
    const fields = fieldsOf(node, values, (parameter, value) => {
      changes.set(`${name}.${parameter}`, { node: name, parameter, value });
      saveButton.disabled = false;
      previewSoon();
    });
    saveButton.disabled = changes.size === 0;
    const target = h('small', {}, view.file ? ` to ${view.file}` : ' needs --config FILE');
    const title = h('h2', {}, `${name} `, h('small', {}, `version ${node.version}`));
    setChildren(graph, graphOf(view.nodes, name, show));
    setChildren(form, title, h('p', {}, node.description), ...fields, h('p', {}, saveButton, target));
    showPreview();
  }

  async function save(event: Event): Promise<void> {
    event.preventDefault();
    view = await post<PipelineView>('pipeline', { changes: [...changes.values()] });
    changes.clear();
    say(`Saved ${view.file}. It takes effect at the next run.`);
    show(chosen);
  }

  return {
    element: h('section', {}, graph, h('div', { className: 'step' }, form, comparison)),
    /** Not refreshed during the scan: it shows nothing from it, and a redraw would interrupt typing. */
    isSettled: true,
    async refresh() {
      view = await get<PipelineView>('pipeline');
      show((chosenNode() ?? view.nodes.find(({ canPreview }) => canPreview))?.name ?? '');
    },
    choose(wanted: ChosenImage) {
      image = wanted;
    },
  };
}
