import { pageAssets } from './assets.ts';
import type { ReleaseScan } from './scan/scan.ts';
import { coverOf, dataUrl } from './server/pictures.ts';

const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

const escaped = (value: string | number) =>
  typeof value === 'number'
    ? value.toLocaleString('en')
    : value.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** A template tag that escapes every value. */
const html = (parts: TemplateStringsArray, ...values: readonly (string | number)[]) =>
  String.raw({ raw: parts }, ...values.map(escaped));

/** A static HTML report. It takes only counts from the ledger and names no file, as mirrored paths can identify. */
export async function* reportOf(scan: ReleaseScan): AsyncGenerator<string> {
  const { outcomes, reasons, instances, series, values, suspicious, unreadable } = scan.summary();
  yield html`<!doctype html><html lang="en"><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${POLICY}">`;
  yield `<title>Release report</title><style>${(await pageAssets()).get('page.css')?.body}</style>`;
  yield '<header><h1>Release report</h1><dl class="counts">';
  const counts = {
    ...outcomes,
    instances,
    series,
    'text values': values,
    suspicious,
    ...(unreadable && { unreadable }),
  };
  for (const [name, count] of Object.entries(counts)) yield html`<div><dt>${name}</dt><dd>${count}</dd></div>`;
  yield '</dl></header><main>';
  if (reasons.length > 0) yield '<h2>Not released</h2>';
  for (const { status, count, meaning } of reasons) yield html`<p>${count} ${status}: ${meaning}</p>`;
  yield '<h2>Series</h2><div class="sheet">';
  for (let page = 0, shown = 0; shown < series; page++) {
    for (const { id, uid, patient, modality, description, instances, images } of scan.index.series('', page).rows) {
      const cover = await coverOf(scan, id, Math.floor(images / 2));
      yield html`<div class="card" title="${uid}"><span class="picture">`;
      yield cover ? html`<img alt="" src="${dataUrl(cover)}">` : 'No picture';
      yield html`</span><b>${modality} (${instances})</b><span>${description}</span><small>${patient}</small></div>`;
      shown++;
    }
  }
  yield '</div><h2>Text values</h2>';
  for (const { attribute, values, suspicious } of scan.index.attributes()) {
    yield html`<details ${suspicious > 0 ? 'open' : ''}><summary>${attribute} (${values})</summary><table>`;
    for (const { value, count, level, why } of scan.index.valuesOf(attribute))
      yield html`<tr class="level-${level}"><td class="value">${value}<td class="why">${why}<td class="number">${count}`;
    yield '</table></details>';
  }
  yield '</main></html>\n';
}
