import { transcodeOptionsOf } from '../../shared/config/default-syntax.ts';
import { phasesOf } from '../../shared/config/pipeline/phases.ts';
import type { Config } from '../../shared/config/schema/config-schema.ts';
import { concatenate } from '../../shared/dicom/byte-source.ts';
import { Tag } from '../../shared/dicom/dictionary.ts';
import { formatCount } from '../../shared/dicom/errors.ts';
import { type DicomFile, readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { writeDicom } from '../../shared/dicom/write/write-dicom.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { openFrames } from '../../shared/pixels/frames/frame-reader.ts';
import { encodeRendering, type PictureOptions } from '../../shared/pixels/render/encode-rendering.ts';
import { renderFrame } from '../../shared/pixels/render/render-frame.ts';
import { transcode } from '../../shared/pixels/transcode/transcode.ts';
import { THUMBNAIL, TRANSCODE } from '../../shared/steps/built-in-steps.ts';
import { Image } from '../../shared/steps/image.ts';
import { imageOutputOf } from '../../shared/steps/plan.ts';
import { runNodes } from '../../shared/steps/run-nodes.ts';
import type { ParameterChange, Preview } from '../api.ts';
import type { ReleaseScan } from '../scan/scan.ts';
import { dataUrl } from '../server/pictures.ts';
import type { ConfigFile } from './config-file.ts';
import { withChanges } from './pipeline-settings.ts';

interface PreviewRequest {
  readonly changes: readonly ParameterChange[];
  readonly node: string;
  readonly series: number;
  readonly position: number;
}

const LARGEST_FILE = 128 * 1024 * 1024;
/** On either side of the chosen image, for a step that needs its series. */
const NEIGHBOURS = 4;

async function imageFrom(file: DicomFile): Promise<Image> {
  const frames = await openFrames(file);
  return new Image(file.dataset, frames.count, (index) => frames.read(index));
}

async function pictureOf({ header, frameCount, frame }: Image, options: PictureOptions = { size: 512, format: 'png' }) {
  const middle = Math.floor(frameCount / 2);
  const body = await encodeRendering(renderFrame(await frame(middle), header, middle), options);
  return dataUrl({ type: `image/${options.format}`, body });
}

async function load({ view }: ReleaseScan, path: string): Promise<DicomFile> {
  const file = await view.read(path, async (source) => {
    if (source.size > LARGEST_FILE) throw new ConfigError('This instance is too large for a preview.');
    return readDicom(await source.read(0, source.size));
  });
  if (!file) throw new ConfigError('This image is no longer in the release.');
  return file;
}

/** Runs the plugin steps up to the chosen one. */
async function afterSteps(
  scan: ReleaseScan,
  config: Config,
  chosen: DicomFile,
  { node, series, position }: PreviewRequest,
) {
  const { perInstance, perSeries, cleaned } = phasesOf(config);
  const own = [...perInstance, ...perSeries];
  const steps = own.slice(0, own.findIndex(({ name }) => name === node) + 1);
  const last = steps.at(-1);
  if (!last) throw new ConfigError(`${node} has no preview.`);
  const reach = last.isPerSeries ? NEIGHBOURS : 0;
  const first = Math.max(0, position - reach);
  const files: DicomFile[] = [];
  for (const [offset, path] of scan.index.imagePaths(series, first, position - first + reach + 1).entries()) {
    const file = first + offset === position ? chosen : await load(scan, path);
    const shared = [Tag.Rows, Tag.Columns, Tag.BitsAllocated, Tag.PhotometricInterpretation];
    if (shared.every((tag) => file.dataset.get(tag)?.latin1 === chosen.dataset.get(tag)?.latin1)) files.push(file);
  }
  const given = await Promise.all(files.map(imageFrom));
  const { images, records } = await runNodes(steps, new Map([[cleaned, given]]));
  const output = imageOutputOf(last.step);
  const result = (output ? images.get(`${node}.${output}`) : given)?.[files.indexOf(chosen)] as Image;
  const notes = records.flatMap(({ name, fitted = [], parameters }) =>
    fitted.map((key) => `${name} fitted ${key} = ${JSON.stringify(parameters[key])}.`),
  );
  if (reach > 0) notes.push(`The preview saw ${files.length} of the series' images; a run sees the whole stack.`);
  if (!output) notes.push(`${node} writes a file and changes no image.`);
  return { after: await pictureOf(result), notes };
}

async function afterTranscoding(chosen: DicomFile, config: Config) {
  const source = { ...chosen, dataset: chosen.dataset.clone() };
  return transcode(source, { ...transcodeOptionsOf(config), allowsUnchecked: true }, async (result) => {
    const bytes = await concatenate(writeDicom(result.object));
    const notes = [`The instance takes ${formatCount(bytes.length)} bytes.`, ...result.notes];
    return { after: await pictureOf(await imageFrom(await readDicom(bytes))), notes };
  });
}

/** Shows a step on a released image, under settings that are not saved yet. It writes nothing. */
export async function preview(scan: ReleaseScan, file: ConfigFile, request: PreviewRequest): Promise<Preview> {
  const config = withChanges(await file.load(), request.changes);
  const [path] = scan.index.imagePaths(request.series, request.position);
  if (path === undefined) throw new ConfigError('There is no such image.');
  const chosen = await load(scan, path);
  const image = await imageFrom(chosen);
  const before = await pictureOf(image);
  if (request.node === THUMBNAIL.name) return { before, after: await pictureOf(image, config.thumbnail), notes: [] };
  if (request.node === TRANSCODE.name) return { before, ...(await afterTranscoding(chosen, config)) };
  return { before, ...(await afterSteps(scan, config, chosen, request)) };
}
