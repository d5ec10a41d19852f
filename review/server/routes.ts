import * as z from 'zod';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { pageAssets } from '../assets.ts';
import type { ReleaseScan } from '../scan/scan.ts';
import { addRule, ruleOffer } from '../settings/attribute-rules.ts';
import type { ConfigFile } from '../settings/config-file.ts';
import { pipelineView, saveChanges } from '../settings/pipeline-settings.ts';
import { preview } from '../settings/preview.ts';
import { coverOf, imageOf } from './pictures.ts';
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
const jsonRoute =
  <Shape extends z.ZodRawShape>(shape: Shape, work: (input: z.output<z.ZodObject<Shape>>) => unknown) =>
  async (query: URLSearchParams, body: unknown) => ({
    type: 'application/json',
    body: JSON.stringify((await work(parsed(shape, body ?? Object.fromEntries(query)))) ?? null),
  });

/** Requests name images by number, never by path. */
export async function routesOf(scan: ReleaseScan, file: ConfigFile): Promise<Routes> {
  const { index } = scan;
  const picture = (render: typeof coverOf) => (query: URLSearchParams) => {
    const { series, position } = parsed(image, Object.fromEntries(query));
    return render(scan, series, position);
  };
  const routes: Record<string, NonNullable<ReturnType<Routes['get']>>> = {
    'GET summary': jsonRoute({}, () => scan.summary()),
    'GET held': jsonRoute({ reason: text, page: whole }, ({ reason, page }) => index.held(reason, page)),
    'GET series': jsonRoute({ search: text, page: whole }, ({ search, page }) => index.series(search, page)),
    'GET cover': picture(coverOf),
    'GET image': picture(imageOf),
    'GET attributes': jsonRoute({}, () => index.attributes()),
    'GET values': jsonRoute({ search: text, attribute: text, page: whole }, async ({ search, attribute, page }) => {
      const { rules } = await file.load();
      const found = index.values(search, attribute, page);
      return { ...found, rows: found.rows.map((row) => ({ ...row, ...ruleOffer(row, rules) })) };
    }),
    'POST rule': jsonRoute({ attribute: text, action: text }, ({ attribute, action }) =>
      addRule(file, attribute, action),
    ),
    'GET pipeline': jsonRoute({}, () => pipelineView(file)),
    'POST pipeline': jsonRoute({ changes }, (input) => saveChanges(file, input.changes)),
    'POST preview': jsonRoute({ changes, node: text, ...image }, (input) => preview(scan, file, input)),
  };
  for (const [name, content] of await pageAssets()) routes[`GET ${name}`] = async () => content;
  return new Map(Object.entries(routes));
}
