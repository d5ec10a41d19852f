import * as z from 'zod';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { pageAssets } from '../assets.ts';
import { addRule, ruleOffer } from '../settings/attribute-rules.ts';
import type { ConfigFile } from '../settings/config-file.ts';
import { coverOf, imageOf } from './pictures.ts';
import { pipelineView, saveChanges } from '../settings/pipeline-settings.ts';
import { preview } from '../settings/preview.ts';
import type { Scan } from '../scan/scan.ts';
import type { Routes } from './server.ts';

const whole = z.coerce.number().int().min(0).max(1e9).default(0);
const text = z.string().default('');
const image = { series: whole, position: whole };
const changes = z.array(z.object({ node: z.string(), parameter: z.string(), value: z.json() }));

function parsed<Shape extends z.ZodRawShape>(shape: Shape, given: unknown): z.output<z.ZodObject<Shape>> {
  const { data, error } = z.object(shape).safeParse(given);
  if (error) throw new ConfigError(z.prettifyError(error));
  return data;
}

/** A route that answers in JSON. */
const asking =
  <Shape extends z.ZodRawShape>(shape: Shape, work: (input: z.output<z.ZodObject<Shape>>) => unknown) =>
  async (query: URLSearchParams, body: unknown) => ({
    type: 'application/json',
    body: JSON.stringify((await work(parsed(shape, body ?? Object.fromEntries(query)))) ?? null),
  });

/** Requests name images by number, never by path. */
export async function routesOf(scan: Scan, file: ConfigFile): Promise<Routes> {
  const { index } = scan;
  const picture = (render: typeof coverOf) => (query: URLSearchParams) => {
    const { series, position } = parsed(image, Object.fromEntries(query));
    return render(scan, series, position);
  };
  const routes: Record<string, NonNullable<ReturnType<Routes['get']>>> = {
    'GET summary': asking({}, () => scan.summary()),
    'GET held': asking({ reason: text, page: whole }, ({ reason, page }) => index.held(reason, page)),
    'GET series': asking({ search: text, page: whole }, ({ search, page }) => index.series(search, page)),
    'GET cover': picture(coverOf),
    'GET image': picture(imageOf),
    'GET attributes': asking({}, () => index.attributes()),
    'GET values': asking({ search: text, attribute: text, page: whole }, async ({ search, attribute, page }) => {
      const { rules } = await file.load();
      const found = index.values(search, attribute, page);
      return { ...found, rows: found.rows.map((row) => ({ ...row, ...ruleOffer(row, rules) })) };
    }),
    'POST rule': asking({ attribute: text, action: text }, ({ attribute, action }) => addRule(file, attribute, action)),
    'GET pipeline': asking({}, () => pipelineView(file)),
    'POST pipeline': asking({ changes }, (input) => saveChanges(file, input.changes)),
    'POST preview': asking({ changes, node: text, ...image }, (input) => preview(scan, file, input)),
  };
  for (const [name, content] of await pageAssets()) routes[`GET ${name}`] = async () => content;
  return new Map(Object.entries(routes));
}
