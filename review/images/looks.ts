// The ways in which the page looks at an image. Each reads it anew, and what it gives goes only into the response.
import { dumpText } from '../../shared/dicom/dump-text.ts';
import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { dicomBytes } from '../../shared/dicom/write/write-dicom.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { encodeRendering } from '../../shared/pixels/render/encode-rendering.ts';
import { renderFrame } from '../../shared/pixels/render/render-frame.ts';
import type { FrameFacts, ImageDetails, Place, ProjectionFacts, Tile } from '../api.ts';
import { inWords } from '../faults.ts';
import { stateOf } from '../held/decide.ts';
import { type Packet, Projection } from '../planes.ts';
import { giveWay } from '../scan/give-way.ts';
import type { ReleaseScan } from '../scan/scan.ts';
import { dataUrl } from '../server/pictures.ts';
import { flaggedFrame, framesOf } from './frames-of.ts';
import { type ImageReader, type NumberedImage, type OpenImage, verdictsFor } from './image-reader.ts';
import { planeOf } from './plane-of.ts';
import type { Search, TextFinder } from './text-finder.ts';

const NO_PIXELS = 'This instance has no pixels.';
const TILE_SIZE = 320;
const MOST_HEADER_LINES = 20_000;
const LONGEST_LINE = 2000;

async function frameIn(image: OpenImage, index: number) {
  if (!image.pixels) throw new ConfigError(NO_PIXELS);
  const frames = await framesOf(image);
  if (index >= frames.count) throw new ConfigError('There is no such frame.');
  return { frame: await frames.read(index), facts: { frames: frames.count } };
}

export function frameOf(reader: ImageReader, numbered: NumberedImage, index: number, signal: AbortSignal) {
  const look = async (image: OpenImage): Promise<Packet<FrameFacts>> => {
    const { frame, facts } = await frameIn(image, index);
    return { facts, planes: [planeOf(frame, image.dataset, index)] };
  };
  return reader.read(numbered, look, signal);
}

/** Where a frame of a source shows text. This takes far longer than to show the frame, so it is asked for apart. */
export function outlinesOf(reader: ImageReader, finder: TextFinder, id: number, index: number, signal: AbortSignal) {
  const prepare = async (image: OpenImage): Promise<Search> => {
    const { frame } = await frameIn(image, index);
    const header = await dicomBytes({ dataset: image.dataset, transferSyntax: Syntax.explicit });
    // A view would take the whole file behind it to the thread.
    return { frame: { ...frame, samples: frame.samples.slice() }, index, header, config: await reader.config() };
  };
  return finder.find(() => reader.read({ place: 'source', id }, prepare, signal));
}

/** A small picture of the frame in which text was found, or else of the first. */
export function tileOf(reader: ImageReader, numbered: NumberedImage, signal: AbortSignal) {
  const look = async (image: OpenImage): Promise<Tile> => {
    const index = flaggedFrame(image.outcome);
    const { frame } = await frameIn(image, index);
    const rendering = renderFrame(frame, image.dataset, index);
    const picture = dataUrl({ type: 'image/jpeg', body: await encodeRendering(rendering, { size: TILE_SIZE }) });
    return { picture, width: rendering.width, height: rendering.height, aspect: rendering.aspect };
  };
  return reader.read(numbered, look, signal);
}

/** The maximum and minimum of every frame of these images. */
export async function projectionOf(
  reader: ImageReader,
  place: Place,
  ids: readonly number[],
  signal: AbortSignal,
): Promise<Packet<ProjectionFacts>> {
  const projection = new Projection();
  const seen: number[] = [];
  const unseen: { id: number; fault: string }[] = [];
  let total = 0;
  async function project(image: OpenImage): Promise<number> {
    if (!image.pixels) throw new ConfigError(NO_PIXELS);
    const frames = await framesOf(image);
    for (let index = 0; index < frames.count; index++) {
      projection.add(planeOf(await frames.read(index), image.dataset, index));
      await giveWay();
      signal.throwIfAborted();
    }
    return frames.count;
  }
  for (const id of ids) {
    try {
      total += await reader.read({ place, id }, project, signal);
      seen.push(id);
    } catch (error) {
      signal.throwIfAborted();
      unseen.push({ id, fault: inWords(error) });
    }
  }
  return { facts: { seen, unseen, frames: total }, planes: projection.planes };
}

async function headerOf(image: OpenImage): Promise<string> {
  const lines: string[] = [];
  for (const line of dumpText(image)) {
    if (lines.length === MOST_HEADER_LINES) return `${lines.join('\n')}\n… airlock dump shows the rest.`;
    // One attribute stays one line, whatever its value holds.
    const text = line.replace(/\p{Cc}/gu, ' ');
    lines.push(text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)}…` : text);
  }
  return lines.join('\n');
}

export async function detailsOf(
  reader: ImageReader,
  { index, ledger, options }: ReleaseScan,
  image: NumberedImage,
  signal: AbortSignal,
): Promise<ImageDetails> {
  const header = await reader.read(image, headerOf, signal).catch(inWords);
  if (image.place === 'source') {
    const { id, version, outcome } = ledger.input(image.id);
    const decision = ledger.decisionOn(({ input }) => input.id === id && input.version === version);
    const state = outcome?.status === 'held' ? `${stateOf(outcome)}: ${outcome.detail}` : stateOf(outcome);
    return { header, state, verdicts: verdictsFor(outcome), decision };
  }
  const file = index.file(image.id);
  if (!file) return { header, state: 'no longer in the release', verdicts: [] };
  const decision = ledger.decisionOn(
    ({ verdict, pseudonyms }) => verdict === 'approved' && pseudonyms?.instance === file.instance,
  );
  if (!options.curation) return { header, state: 'released. To reject it, give --state', verdicts: [] };
  return { header, state: 'released', verdicts: ['rejected'], decision };
}
