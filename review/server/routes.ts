import * as z from 'zod';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { bytesOf } from '../../shared/pixels/frames/frame.ts';
import { pageAssets } from '../assets.ts';
import { decide } from '../held/decide.ts';
import { HeldGroups } from '../held/groups.ts';
import { ImageReader } from '../images/image-reader.ts';
import { detailsOf, frameOf, outlinesOf, projectionOf, tileOf } from '../images/looks.ts';
import { TextFinder } from '../images/text-finder.ts';
import { type Packet, pack } from '../planes.ts';
import type { ReleaseScan } from '../scan/scan.ts';
import { addRule, ruleOffer } from '../settings/attribute-rules.ts';
import type { ConfigFile } from '../settings/config-file.ts';
import { addMask, maskOffer } from '../settings/masks.ts';
import { pipelineView, saveChanges } from '../settings/pipeline-settings.ts';
import { preview } from '../settings/preview.ts';
import { coverOf, imageOf } from './pictures.ts';
import type { Route, Routes } from './server.ts';

const whole = z.coerce.number().int().min(0).max(1e9).default(0);
const text = z.string().default('');
const image = { series: whole, position: whole };
const place = z.enum(['release', 'source']);
const numbered = { place, id: whole };
const ids = z.array(z.number().int().min(0)).min(1);
const pixels = (least: number) => z.number().int().min(least);
const boxes = z.array(z.object({ x: pixels(0), y: pixels(0), width: pixels(1), height: pixels(1) })).min(1);
const changes = z.array(z.object({ node: z.string(), parameter: z.string(), value: z.json() }));

function parsed<Shape extends z.ZodRawShape>(shape: Shape, given: unknown): z.output<z.ZodObject<Shape>> {
  const { data, error } = z.object(shape).safeParse(given);
  if (error) throw new ConfigError(z.prettifyError(error));
  return data;
}

type Work<Shape extends z.ZodRawShape, Result> = (input: z.output<z.ZodObject<Shape>>, signal: AbortSignal) => Result;

/** A route that answers in JSON. */
const jsonRoute =
  <Shape extends z.ZodRawShape>(shape: Shape, work: Work<Shape, unknown>): Route =>
  async (query, body, signal) => ({
    type: 'application/json',
    body: JSON.stringify((await work(parsed(shape, body ?? Object.fromEntries(query)), signal)) ?? null),
  });

/** A route that answers with pixels. */
const planesRoute =
  <Shape extends z.ZodRawShape>(shape: Shape, work: Work<Shape, Promise<Packet<unknown>>>): Route =>
  async (query, body, signal) => ({
    type: 'application/octet-stream',
    body: bytesOf(pack(await work(parsed(shape, body ?? Object.fromEntries(query)), signal))),
  });

/** Requests name images by number, never by path. */
export async function routesOf(scan: ReleaseScan, file: ConfigFile): Promise<Routes> {
  const { index, ledger } = scan;
  const reader = new ImageReader(scan, file);
  const finder = new TextFinder();
  const groups = new HeldGroups(ledger, reader);
  const picture = (render: typeof coverOf) => (query: URLSearchParams) => {
    const { series, position } = parsed(image, Object.fromEntries(query));
    return render(scan, series, position);
  };
  const routes: Record<string, Route> = {
    'GET summary': jsonRoute({}, () => scan.summary()),
    'POST rescan': jsonRoute({}, async () => {
      scan.run();
      await ledger.settled();
      groups.forgetFaults();
    }),
    'GET held': jsonRoute({ reason: text, page: whole }, ({ reason, page }) => ledger.heldFor(reason, page)),
    'GET attention': jsonRoute({}, () => groups.attention()),
    'GET group': jsonRoute({ id: text }, async ({ id }) => {
      const { group, layout } = groups.find(id);
      const isMaskable = layout && group.reason === 'burned-in-text';
      return { ...group, mask: isMaskable ? await maskOffer(file, layout, scan.options.isStack) : undefined };
    }),
    'POST mask': jsonRoute({ group: text, boxes }, ({ group, boxes }) =>
      addMask(file, groups.find(group).layout, boxes, scan.options.isStack),
    ),
    'POST decision': jsonRoute(
      {
        place,
        ids,
        verdict: z.enum(['approved', 'rejected']),
        reason: text,
        by: text,
        mayOverrule: z.boolean().default(false),
      },
      (request) => decide(scan, request),
    ),
    'GET decisions': jsonRoute({ page: whole }, ({ page }) => ledger.decisionBatches(page)),
    'GET series': jsonRoute({ search: text, page: whole, value: text }, ({ search, page, value }) =>
      index.series(search, page, value),
    ),
    'GET instances': jsonRoute({ series: whole, value: text }, ({ series, value }) => index.instancesOf(series, value)),
    'GET details': jsonRoute(numbered, (image, signal) => detailsOf(reader, scan, image, signal)),
    'GET tile': jsonRoute(numbered, (image, signal) => tileOf(reader, image, signal)),
    'GET frame': planesRoute({ ...numbered, frame: whole }, ({ frame, ...image }, signal) =>
      frameOf(reader, image, frame, signal),
    ),
    'GET outlines': jsonRoute({ id: whole, frame: whole }, ({ id, frame }, signal) =>
      outlinesOf(reader, finder, id, frame, signal),
    ),
    'POST projection': planesRoute({ place, ids }, ({ place, ids }, signal) =>
      projectionOf(reader, place, ids, signal),
    ),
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
